/** Milliseconds on a clock that never jumps. Every deadline and duration is read from it. */
export function now(): number {
  // `performance.now()` reads the same clock, but loads eight modules first.
  // eslint-disable-next-line no-restricted-globals
  return process.uptime() * 1000;
}

// Node fires a timer that is set for longer than this at once.
const LONGEST_TIMER = 2 ** 31 - 1;

/** Calls `act` after `ms`, which may be Infinity. Returns the function that calls it off. */
export function after(ms: number, act: () => void): () => void {
  if (ms === Infinity) return () => {};
  const timer = setTimeout(act, Math.max(0, Math.min(Math.ceil(ms), LONGEST_TIMER)));
  return () => clearTimeout(timer);
}

/** Calls `act` when the signal is aborted, or now if it already is. Returns the function that stops listening. */
function onAbort(signal: AbortSignal, act: (reason: unknown) => void): () => void {
  const listener = (): void => act(signal.reason);
  if (signal.aborted) listener();
  else signal.addEventListener('abort', listener);
  return () => signal.removeEventListener('abort', listener);
}

/** Settles as `work` does, or rejects with the signal's reason as soon as it is aborted. */
export async function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  let stopListening = (): void => {};
  try {
    return await Promise.race([
      new Promise<never>((_, reject) => (stopListening = onAbort(signal, reject))),
      work,
    ]);
  } finally {
    stopListening();
  }
}

/** Resolves after `ms`, or early when the signal is aborted. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  let callOff = (): void => {};
  await abortable(new Promise<void>((done) => (callOff = after(ms, done))), signal).catch(callOff);
}

export interface Scope {
  readonly signal: AbortSignal;
  readonly abort: (reason: unknown) => void;
  /** Stops the timer and lets go of the parent. */
  end(): void;
}

/**
 * A signal that is aborted with its parent, or after `ms` with `reason()`.
 * `AbortSignal.any` would do, but on Node 20 a long-lived parent keeps every child it ever had.
 */
export function scope(parent: AbortSignal, ms = Infinity, reason: () => unknown = () => {}): Scope {
  const controller = new AbortController();
  const abort = (why: unknown): void => controller.abort(why);
  const stopListening = onAbort(parent, abort);
  const callOff = after(ms, () => abort(reason()));
  return {
    signal: controller.signal,
    abort,
    end() {
      stopListening();
      callOff();
    },
  };
}
