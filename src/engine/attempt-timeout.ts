import { after, now, scope, type Scope } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import type { Trace } from '../transport/trace.ts';
import { formatDuration, SECOND } from '../support/units.ts';

/** The limit of one attempt: on all of it, or on each stretch without progress. */
export interface AttemptLimit {
  readonly ms: number;
  readonly isOnProgress: boolean;
}

const PROGRESS_EVERY = 5 * SECOND;

/** The scope of one attempt. It enforces `limit`, and calls `onProgress` now and then while a body is moving. */
export function watch(
  parent: AbortSignal,
  { ms, isOnProgress }: AttemptLimit,
  trace: Trace,
  onProgress: () => void,
): Scope {
  const attempt = scope(parent, isOnProgress ? Infinity : ms, () => {
    const message = `timeout (${formatDuration(ms)}) ran out while ${trace.stage}`;
    return new Failure('timeout', message, 'If the receiver is just slow, raise timeout.');
  });
  let callOff = (): void => {};
  const checkProgress = (): void => {
    const left = trace.lastProgress + ms - now();
    if (left > 0) return void (callOff = after(left, checkProgress));
    const message = `there was no progress for ${formatDuration(ms)} while ${trace.stage}`;
    attempt.abort(new Failure('timeout', message, 'If the receiver is just slow, set timeout.'));
  };
  if (isOnProgress) checkProgress();
  const isMoving = (): boolean => trace.transfer.done > 0 && trace.stage !== 'preparing the request';
  const ticker = setInterval(() => isMoving() && onProgress(), PROGRESS_EVERY);
  return {
    ...attempt,
    end() {
      attempt.end();
      callOff();
      clearInterval(ticker);
    },
  };
}
