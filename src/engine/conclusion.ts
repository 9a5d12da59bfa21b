import { Failure } from '../support/failure.ts';
import { count, formatDuration } from '../support/units.ts';
import type { Attempt } from './attempt.ts';
import { isIdempotent, type Pacing } from './pacing.ts';
import { LONGEST_ASKED_WAIT, type Stop } from './policy.ts';
import { statusName } from './verdict.ts';

/** Why a target failed. */
export interface Ending {
  readonly failure: Failure;
  /** Sentences on why there was no further attempt. */
  readonly notes: readonly string[];
  /** It was stopped for another target's sake. */
  readonly isBystander?: boolean;
}

export interface Course {
  readonly last: Attempt | undefined;
  /** The attempt that cancellation or the step's limit cut short. */
  readonly cut: Attempt | undefined;
  /** The policy's reason, or what interrupted the loop. */
  readonly stop: Stop | Failure;
  readonly attempts: number;
  readonly streak: number;
  readonly elapsed: number;
}

/** Undefined if the target passed. */
export function conclude(pacing: Pacing, course: Course): Ending | undefined {
  const { last, cut, stop, attempts } = course;
  if (stop === 'passed') return undefined;
  const inFlight =
    cut?.isSent && cut.method && !isIdempotent(cut.method)
      ? [`The ${cut.method} that was cut short may have arrived.`]
      : [];
  const hasProbe = pacing.mode === 'gate' && last !== undefined && last !== cut;
  if (stop instanceof Failure && !(stop.kind === 'timeout' && hasProbe)) {
    const notes = attempts === 0 ? ['Nothing was sent to it.'] : inFlight;
    return { failure: stop, notes, isBystander: stop.kind === 'aborted' };
  }
  if (pacing.mode === 'gate' && (stop === 'out-of-time' || stop instanceof Failure)) {
    const note = `It was not ready within ${formatDuration(pacing.limit)}: that was the last answer in ${count(attempts, 'probe')}.`;
    return { failure: last?.failure ?? notSettled(pacing.successes, course), notes: [note, ...inFlight] };
  }
  // An attempt that passed, and was repeated because retry-on lists its status, still counts.
  return last?.failure && { failure: last.failure, notes: notesOn(pacing, last, course) };
}

function notSettled(successes: number, { last, streak }: Course): Failure {
  if (streak === 0)
    return new Failure(
      'status',
      `answered ${statusName(last?.status ?? 0)}, which retry-on lists as "not yet"`,
      'Raise wait.',
    );
  return new Failure(
    'timeout',
    `passed ${count(streak, 'time')} in a row, but wait-successes asks for ${successes}`,
    'Raise wait, or find out why it is not steady.',
  );
}

function notesOn(pacing: Pacing, last: Attempt, { stop, attempts, elapsed }: Course): string[] {
  const tries = `${count(attempts, 'attempt')} in ${formatDuration(elapsed)}`;
  const limit = `total-timeout (${formatDuration(pacing.limit)})`;
  switch (stop) {
    case 'may-have-arrived':
      return [
        `The ${last.method} may have arrived, so it was not sent again.`,
        `To allow that, set idempotency-key if the receiver drops duplicates, or retry-on: ${pacing.mode === 'gate' ? 'all' : 'transient'} if a repeat does no harm.`,
      ];
    case 'out-of-time':
      return [`Gave up after ${tries}: the next wait would pass ${limit}.`];
    case 'asked-too-long': {
      const asked = `The server asks for a wait of ${formatDuration(last.backpressure.wait ?? 0)} (Retry-After or a rate limit)`;
      const fallback = `${formatDuration(LONGEST_ASKED_WAIT)}; set total-timeout to wait longer`;
      return [
        pacing.limit === Infinity
          ? `${asked}, which is more than ${fallback}.`
          : `${asked}, which would pass ${limit}.`,
      ];
    }
    default:
      return [...(attempts > 1 ? [`Gave up after ${tries}.`] : []), ...notesOnChecks(pacing, last, stop)];
  }
}

function notesOnChecks(
  { mode }: Pacing,
  { kind, legs, status = 0 }: Attempt,
  stop: Course['stop'],
): string[] {
  if (kind !== 'expect' || stop !== 'not-retried' || mode === 'gate') return [];
  const method = legs[0]?.hop.method ?? 'GET';
  if (isIdempotent(method)) return ['A failed check is not retried; to probe until it holds, set wait.'];
  return status < 400 ? [`The ${method} itself was accepted, so running the step again repeats it.`] : [];
}
