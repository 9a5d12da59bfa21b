import fs from 'node:fs';
import { now, pause } from '../support/clock.ts';
import { errorCode, Failure } from '../support/failure.ts';
import { SECOND } from '../support/units.ts';
import { writeFailure } from './temporary-file.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'pipe-unread': { ms: number };
  }
}

const LONGEST_STALL = 30 * SECOND;

/** Writes without blocking: a blocked write to a pipe with no reader could not be cut, and would keep the process alive. */
export async function writeToDevice(
  path: string,
  pieces: Iterable<Buffer>,
  signal: AbortSignal,
): Promise<void> {
  async function whenReady(act: () => number): Promise<number> {
    for (const start = now(); now() - start < LONGEST_STALL; await pause(1, signal)) {
      signal.throwIfAborted();
      try {
        return act();
      } catch (error) {
        if (!['EAGAIN', 'ENXIO'].includes(errorCode(error))) throw writeFailure('output-file', error);
      }
    }
    throw new Failure('timeout', { name: 'pipe-unread', ms: LONGEST_STALL });
  }

  const descriptor = await whenReady(() =>
    fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK),
  );
  try {
    for (const piece of pieces) {
      for (let done = 0; done < piece.length;)
        done += await whenReady(() => fs.writeSync(descriptor, piece, done));
    }
  } finally {
    fs.closeSync(descriptor);
  }
}
