import { setMaxListeners } from 'node:events';
import { now, scope } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import type { Plan } from '../step/plan-step.ts';
import type { Secrets } from '../secrets/secrets.ts';
import { formatDuration } from '../support/units.ts';
import { deliver, type Observer, type TargetResult } from './loop.ts';
import { slots } from './concurrency.ts';

export interface Outcome {
  /** In input order. */
  readonly results: readonly TargetResult[];
  /** The one that the outputs describe: the first that failed, else the first. */
  readonly headline: TargetResult | undefined;
}

export interface RunContext {
  readonly observer: Observer;
  readonly secrets: Secrets;
  readonly started: number;
  /** Aborted with a `Failure` of kind `cancelled`. */
  readonly cancellation: AbortSignal;
}

/** Tries every target. The caller discards the bodies of the results when it has reported them. */
export async function runTargets(
  plan: Plan,
  { observer, secrets, started, cancellation }: RunContext,
): Promise<Outcome> {
  const { mode, limit } = plan.pacing;
  const { oidc } = plan.request;
  const tokens = oidc && (await import('../step/tokens.ts')).tokenSource(oidc, plan.network, secrets);
  const step = scope(cancellation, started + limit - now(), () => {
    const input = mode === 'gate' ? 'wait' : 'total-timeout';
    return new Failure(
      'timeout',
      `${input} (${formatDuration(limit)}) ran out before a whole reply came`,
      `If the receiver is just slow, raise ${input}.`,
    );
  });
  const halt = scope(step.signal);
  setMaxListeners(Infinity, step.signal, halt.signal);
  const run = {
    plan,
    observer,
    started,
    tokens,
    signal: step.signal,
    halt: halt.signal,
    slots: slots(plan.concurrency),
  };
  const results = await Promise.all(
    plan.targets.map(async (target) => {
      const result = await deliver(run, target);
      if (result.ending?.failure.kind === 'aborted') {
        halt.abort(
          new Failure('aborted', `was not tried again, because abort-if held for target ${target.number}`),
        );
      }
      return result;
    }),
  );
  step.end();
  return { results, headline: results.find(({ ending }) => ending && !ending.isBystander) ?? results[0] };
}
