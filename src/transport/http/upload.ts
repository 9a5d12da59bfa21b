import type { Payload } from '../../body/body.ts';
import { Failure } from '../../support/failure.ts';
import type { Trace } from '../trace.ts';

declare module '../../support/failure.ts' {
  interface Problems {
    'upload-refused': { status: number };
  }
}

export type Done = (error?: Error | null) => void;

/** Where the body of a request is written, in either version of HTTP. */
export interface Outlet {
  write(chunk: Buffer, done: Done): void;
  end(done: Done): void;
  /** Calls `listener` when nothing more can be written. A write that is under way may then never be confirmed. */
  onBroken(listener: () => void): void;
}

export interface Upload {
  readonly isComplete: boolean;
  /** Rejects if the server, which has answered with `status`, does not take the whole request. */
  completion(status: number): Promise<void>;
}

/** Sends the request. `onFailure` hears of a body that could not be read; the connection's end is left to the reader. */
export function startUpload(
  outlet: Outlet,
  payload: Payload | undefined,
  trace: Trace,
  onFailure: (error: unknown) => void,
): Upload {
  let isBroken = false;
  let settle: (isWritten: boolean) => void = () => {};
  outlet.onBroken(() => {
    isBroken = true;
    settle(false);
  });
  const written = (write: (done: Done) => void): Promise<boolean> =>
    new Promise((resolve) => {
      settle = resolve;
      write((error) => resolve(!error));
      if (isBroken) resolve(false);
    });

  async function run(): Promise<void> {
    let left = payload?.length ?? 0;
    trace.isSentWhole = left === 0;
    for await (const chunk of payload?.chunks() ?? []) {
      if (chunk.length === 0) continue;
      if (isBroken) return;
      // The last chunk counts before it is written: the system may deliver it although the write is never confirmed.
      trace.isSentWhole ||= chunk.length >= left;
      // Each write is awaited, since the chunk's memory is used again.
      if (!(await written((done) => outlet.write(chunk, done)))) return;
      trace.moved(chunk.length);
      left -= chunk.length;
    }
    upload.isComplete = await written((done) => outlet.end(done));
    if (upload.isComplete && trace.stage === 'sending the request') trace.enter('waiting for the reply');
  }

  const upload = {
    isComplete: false,
    async completion(status: number): Promise<void> {
      await running;
      if (upload.isComplete) return;
      throw new Failure('network', { name: 'upload-refused', status });
    },
  };
  const running = run().catch(onFailure);
  return upload;
}
