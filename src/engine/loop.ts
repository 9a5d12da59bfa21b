import type { Target } from '../request/targets.ts';
import { now, pause } from '../support/clock.ts';
import { dropped } from '../support/early-collection.ts';
import { asFailure, Failure } from '../support/failure.ts';
import { KiB } from '../support/units.ts';
import type { Trace } from '../transport/trace.ts';
import { runAttempt, type Attempt } from './attempt.ts';
import type { Call, Deadline, Shared } from './call.ts';
import type { Limiter } from './concurrency.ts';
import { furthest, type Delivered } from './delivered.ts';
import { newDelivery } from './delivery.ts';
import { endingOf, type Ending } from './ending.ts';
import { decide, isListed, type Decision } from './policy.ts';

export interface AttemptEvent {
  readonly target: Target;
  readonly attempt: Attempt;
  readonly number: number;
  /** Passes in a row, this attempt included. */
  readonly streak: number;
  readonly decision: Decision;
}

export interface Observer {
  attempted(event: AttemptEvent): void;
  progressed(target: Target, trace: Trace): void;
}

/** A call while it runs. */
export interface Run extends Shared {
  readonly call: Call;
  readonly observer: Observer | undefined;
  readonly deadline: Deadline;
  readonly started: number;
  /** Aborted by cancellation or the deadline; it cuts a running attempt. */
  readonly signal: AbortSignal;
  /** Aborted with `signal`, and when `abort-if` holds for any target; no further attempt begins. */
  readonly halt: AbortSignal;
  readonly inTurn: Limiter;
}

export interface TargetResult {
  readonly target: Target;
  readonly deliveryId: string;
  readonly delivered: Delivered;
  readonly attempts: number;
  readonly elapsed: number;
  /** The attempt that the outputs describe. */
  readonly last: Attempt | undefined;
  /** Undefined if the target passed. */
  readonly ending: Ending | undefined;
  /** Where the body was saved. */
  readonly file?: string | undefined;
}

const GARBAGE_OF_AN_ATTEMPT = 32 * KiB;

/** The one loop of a retry and a gate alike: attempt, ask the policy, wait. */
export async function runTarget(run: Run, target: Target): Promise<TargetResult> {
  const { call, observer, signal, halt } = run;
  const { pacing } = call;
  const delivery = newDelivery(call, run, target);
  const context = { ...run, onProgress: (trace: Trace) => observer?.progressed(target, trace) };
  let [attempts, streak] = [0, 0];
  let delivered: Delivered = 'no';
  let begun: number | undefined;
  let last: Attempt | undefined;
  let cut: Attempt | undefined;
  let decision: Decision = { wait: 0 };
  while ('wait' in decision) {
    const attempt = await run.inTurn(async () => {
      // Every target gets its first attempt, even after abort-if held for another.
      if ((attempts === 0 ? signal : halt).aborted || !delivery.start) return undefined;
      begun ??= now();
      return runAttempt(delivery, delivery.start, { ...context, isFirst: attempts === 0 });
    });
    if (!attempt) break;
    attempts++;
    delivered = furthest(delivered, attempt.delivered);
    dropped(GARBAGE_OF_AN_ATTEMPT);
    if (signal.aborted && attempt.failure === signal.reason) cut = attempt;
    // A probe that was cut says nothing of the service; the one before it does.
    const keepsLast = cut !== undefined && last !== undefined && pacing.mode === 'gate';
    (keepsLast ? attempt : last)?.reply?.body.discard();
    if (!keepsLast) last = attempt;
    if (cut) break;
    streak = attempt.failure || isListed(pacing, attempt) ? 0 : streak + 1;
    const remaining = run.deadline.at - now();
    decision = decide(pacing, { last: attempt, attempts, streak, remaining, random: Math.random() });
    observer?.attempted({ target, attempt, number: attempts, streak, decision });
    if ('wait' in decision) await pause(decision.wait, halt);
  }

  const stop = 'stop' in decision ? decision.stop : ((signal.aborted ? signal : halt).reason as Failure);
  const result = {
    target,
    deliveryId: delivery.id,
    delivered,
    attempts,
    last,
    elapsed: now() - (begun ?? now()),
  };
  const ending = endingOf(pacing, { last, cut, stop, streak, after: now() - run.started });
  try {
    return { ...result, ending, file: ending ? undefined : await saveOutputFile(run, target, last) };
  } catch (error) {
    return {
      ...result,
      ending: { failure: asFailure(error), stop: 'not-saved', after: now() - run.started },
    };
  }
}

async function saveOutputFile(
  { call, signal }: Run,
  target: Target,
  last: Attempt | undefined,
): Promise<string | undefined> {
  const reply = last?.reply;
  // Neither of these replies has the body, and an empty file must not replace the old one.
  if (!reply || reply.status === 304 || reply.hop.method === 'HEAD') return undefined;
  return call.replies.destinations.has(target) ? reply.body.save(signal) : undefined;
}
