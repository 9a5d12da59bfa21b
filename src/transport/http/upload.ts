import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import { Failure } from '../../support/failure.ts';
import type { Payload } from '../../body/body.ts';
import type { Trace } from '../trace.ts';

declare module '../../support/failure.ts' {
  interface Problems {
    'upload-refused': { status: number };
  }
}

export interface Upload {
  readonly isComplete: boolean;
  /** Rejects if the server, which has answered with `status`, does not take the whole request. */
  completion(status: number): Promise<void>;
}

type Done = (error?: Error | null) => void;

/**
 * A server that refuses an upload answers and closes, and the next write fails. Node would then drop the socket
 * with that answer unread. So write errors go to `onError` alone, and reading finds the reply or the reset.
 */
function divertWriteErrors(socket: Socket, onError: () => void): void {
  const diverted =
    (done: Done): Done =>
    (error) =>
      error ? onError() : done();
  const [write, writev] = [socket._write.bind(socket), socket._writev?.bind(socket)];
  socket._write = (chunk, encoding, done) => write(chunk, encoding, diverted(done));
  socket._writev = (chunks, done) => writev?.(chunks, diverted(done));
}

/** Sends the request. `onFailure` hears of a body that could not be read; the connection's end is left to the reader. */
export function startUpload(
  request: ClientRequest,
  socket: Socket,
  payload: Payload | undefined,
  trace: Trace,
  onFailure: (error: unknown) => void,
): Upload {
  let isBroken = false;
  let settle: (isWritten: boolean) => void = () => {};
  const onBroken = (): void => {
    isBroken = true;
    settle(false);
  };
  divertWriteErrors(socket.once('close', onBroken), onBroken);
  const written = (write: (done: Done) => void): Promise<boolean> =>
    new Promise((resolve) => {
      settle = resolve;
      if (isBroken) resolve(false);
      else write((error) => resolve(!error));
    });

  async function run(): Promise<void> {
    let left = payload?.length ?? 0;
    trace.isSentWhole = left === 0;
    for await (const chunk of payload?.chunks() ?? []) {
      // The last chunk counts before it is written: the system may deliver it although the write is never confirmed.
      trace.isSentWhole ||= chunk.length >= left;
      // Each write is awaited, since the chunk's memory is used again.
      if (chunk.length > 0 && !(await written((done) => request.write(chunk, done)))) return;
      trace.moved(chunk.length);
      left -= chunk.length;
    }
    // With a length, the last byte of the body ends the request, and the server may close at once.
    const isWhole = left === 0 && request.headersSent && !request.chunkedEncoding;
    if (isWhole) request.end();
    upload.isComplete = isWhole || (await written((done) => request.end(done)));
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
