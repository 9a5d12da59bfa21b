import type { Inputs } from '../inputs/inputs.ts';
import type { RetryOn } from '../inputs/statuses.ts';
import { SECOND } from '../support/units.ts';

interface Common {
  readonly retryOn: RetryOn | undefined;
  readonly hasIdempotencyKey: boolean;
  /** For the whole step; Infinity if there is none. */
  readonly limit: number;
}

export interface Retrying extends Common {
  readonly mode: 'retry';
  readonly retries: number;
  readonly delay: number;
  readonly backoff: number;
  readonly maxDelay: number;
}

export interface Gate extends Common {
  readonly mode: 'gate';
  readonly interval: number;
  readonly successes: number;
}

/** When to try again: the settings of one of the two policies. */
export type Pacing = Retrying | Gate;

export function isIdempotent(method: string): boolean {
  return ['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS', 'TRACE'].includes(method);
}

export function planPacing(inputs: Inputs, method: string): Pacing {
  const common = { retryOn: inputs.get('retry-on'), hasIdempotencyKey: inputs.has('idempotency-key') };
  inputs.requiredBy('wait', ['wait-interval', 'wait-successes']);
  inputs.excludes(
    'wait',
    ['retries', 'retry-delay', 'retry-backoff', 'retry-max-delay', 'total-timeout'],
    'A gate is paced by wait-interval and ends with wait. Remove one of them.',
  );
  if (inputs.has('wait')) {
    const successes = inputs.get('wait-successes') ?? 1;
    if (
      successes > 1 &&
      !isIdempotent(method) &&
      !common.hasIdempotencyKey &&
      !common.retryOn?.words.has('all')
    ) {
      inputs.fault(
        'wait-successes',
        `Above 1 it would repeat a ${method} that was delivered. If that is safe, set idempotency-key or retry-on: all.`,
      );
    }
    const interval = inputs.get('wait-interval') ?? SECOND;
    return { ...common, mode: 'gate', limit: inputs.get('wait') ?? 0, interval, successes };
  }
  const delay = inputs.get('retry-delay') ?? SECOND;
  return {
    ...common,
    mode: 'retry',
    limit: inputs.get('total-timeout') ?? Infinity,
    retries: inputs.get('retries') ?? 3,
    delay,
    backoff: inputs.get('retry-backoff') ?? (inputs.has('retry-delay') ? 1 : 2),
    maxDelay: inputs.get('retry-max-delay') ?? Math.max(30 * SECOND, delay),
  };
}
