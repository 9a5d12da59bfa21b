import type { Gate, Pacing, Retrying } from '../engine/policy.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { isIdempotent } from '../request/methods.ts';
import { SECOND } from '../support/units.ts';

/** A single attempt. */
export const ONCE: Retrying = {
  mode: 'retry',
  retryOn: undefined,
  hasIdempotencyKey: false,
  limit: Infinity,
  retries: 0,
  delay: 0,
  backoff: 1,
  maxDelay: 0,
};

type Repeats = Pick<Pacing, 'retryOn' | 'hasIdempotencyKey'>;

/** The pacing of the request to `url`. */
export function planPacing(inputs: Inputs, method: string): Pacing {
  const repeats = { retryOn: inputs.get('retry-on'), hasIdempotencyKey: inputs.has('idempotency-key') };
  inputs.requiredBy('wait', ['wait-interval', 'wait-successes']);
  inputs.excludes(
    'wait',
    ['retries', 'retry-delay', 'retry-backoff', 'retry-max-delay', 'total-timeout'],
    'A gate is paced by wait-interval and ends with wait. Remove one of them.',
  );
  return inputs.has('wait') ? planGate(inputs, method, repeats) : planRetries(inputs, repeats);
}

function planGate(inputs: Inputs, method: string, repeats: Repeats): Gate {
  const successes = inputs.get('wait-successes') ?? 1;
  const mayRepeat = isIdempotent(method) || repeats.hasIdempotencyKey || repeats.retryOn?.words.has('all');
  if (successes > 1 && !mayRepeat) {
    inputs.fault(
      'wait-successes',
      `Above 1 it would repeat a ${method} that was delivered. If that is safe, set idempotency-key or retry-on: all.`,
    );
  }
  const interval = inputs.get('wait-interval') ?? SECOND;
  return { ...repeats, mode: 'gate', limit: inputs.get('wait') ?? 0, interval, successes };
}

function planRetries(inputs: Inputs, repeats: Repeats): Retrying {
  const delay = inputs.get('retry-delay') ?? SECOND;
  return {
    ...repeats,
    mode: 'retry',
    limit: inputs.get('total-timeout') ?? Infinity,
    retries: inputs.get('retries') ?? 3,
    delay,
    backoff: inputs.get('retry-backoff') ?? (inputs.has('retry-delay') ? 1 : 2),
    maxDelay: inputs.get('retry-max-delay') ?? Math.max(30 * SECOND, delay),
  };
}
