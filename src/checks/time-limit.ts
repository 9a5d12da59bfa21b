import { createContext, Script, type Context } from 'node:vm';
import { formatDuration, SECOND } from '../support/units.ts';

/** A limit kept a check from its answer. That fails the step, whatever the check. The message is the note. */
export class Stopped extends Error {}

export function failIfStopped(error: unknown): { passed: false; note: string } {
  if (error instanceof Stopped) return { passed: false, note: error.message };
  throw error;
}

const TIME_LIMITS = { pattern: 2 * SECOND, JSONPath: 10 * SECOND };

let caller: { script: Script; context: Context } | undefined;

/** Runs `work` under a watchdog, the only way to stop a regular expression that is running. */
export function withinLimit<T>(what: keyof typeof TIME_LIMITS, work: () => T): T {
  caller ??= { script: new Script('work()'), context: createContext() };
  const timeout = TIME_LIMITS[what];
  caller.context.work = work;
  try {
    return caller.script.runInContext(caller.context, { timeout }) as T;
  } catch (error) {
    const { code, name } = error as NodeJS.ErrnoException;
    if (code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') {
      throw new Stopped(`the ${what} was stopped after ${formatDuration(timeout)}`);
    }
    // V8 ran out of stack, or found the pattern too large when it first compiled it.
    if (name === 'RangeError' || name === 'SyntaxError') throw new Stopped(`the ${what} ran out of memory`);
    throw error;
  } finally {
    caller.context.work = undefined;
  }
}
