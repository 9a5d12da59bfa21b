import { setMaxListeners } from 'node:events';
import { now, scope, type Scope } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import type { Call, Deadline, Shared } from './call.ts';
import { limiter } from './concurrency.ts';
import { isBystander } from './ending.ts';
import { runTarget, type Observer, type TargetResult } from './loop.ts';

declare module '../support/failure.ts' {
  interface Problems {
    deadline: Deadline;
    /** The target with this number failed in a way that ends the whole call. */
    halted: { number: number };
  }
}

export interface Outcome {
  readonly call: Call;
  readonly deadline: Deadline;
  /** In input order. */
  readonly results: readonly TargetResult[];
  /** The one that the outputs describe: the first that failed, else the first. */
  readonly headline: TargetResult | undefined;
}

export interface CallContext extends Shared {
  readonly observer?: Observer;
  readonly deadline: Deadline;
  /** Ends the call. Its reason is a `Failure`. */
  readonly signal: AbortSignal;
}

export function until(deadline: Deadline, parent: AbortSignal): Scope {
  return scope(parent, deadline.at - now(), () => new Failure('timeout', { name: 'deadline', ...deadline }));
}

/** Tries every target. The caller discards the bodies of the results when it has reported them. */
export async function runCall(call: Call, context: CallContext): Promise<Outcome> {
  const { observer, deadline } = context;
  const inTime = until(deadline, context.signal);
  const halt = scope(inTime.signal);
  setMaxListeners(Infinity, inTime.signal, halt.signal);
  const run = {
    ...context,
    call,
    observer,
    started: now(),
    signal: inTime.signal,
    halt: halt.signal,
    inTurn: limiter(call.concurrency),
  };
  const results = await Promise.all(
    call.targets.map(async (target) => {
      const result = await runTarget(run, target);
      if (result.ending?.failure.kind === 'aborted')
        halt.abort(new Failure('aborted', { name: 'halted', number: target.number }));
      return result;
    }),
  );
  inTime.end();
  const headline = results.find(({ ending }) => ending && !isBystander(ending)) ?? results[0];
  return { call, deadline, results, headline };
}
