import { after } from './clock.ts';
import { Failure } from './failure.ts';
import { SECOND } from './units.ts';

const LONGEST_FAREWELL = 5 * SECOND;

/** A signal that is aborted when the process is told to stop. The runner cancels with SIGINT and, 7.5 s later, SIGTERM. */
export function cancellationBy(host: NodeJS.Process): AbortSignal {
  const controller = new AbortController();
  const cancel = (): void => {
    controller.abort(new Failure('cancelled', { name: 'cancelled' }));
    // If nobody reads our output any more, waiting for it to be written would keep the process alive.
    after(LONGEST_FAREWELL, () => exitNow(host, 1));
  };
  host.on('SIGINT', cancel).on('SIGTERM', cancel);
  return controller.signal;
}

/** Runs an entry, and ends the process with its exit code as soon as all that it printed has been taken. */
export function exitWhenFlushed(
  host: NodeJS.Process,
  streams: readonly NodeJS.WriteStream[],
  main: () => Promise<number>,
  onError: (error: unknown) => void,
): void {
  // Should the event loop ever run dry first, that must not look like success.
  host.exitCode = 1;
  // A reader that has gone, as with `| head`, is no reason to crash.
  for (const stream of streams) stream.on('error', () => {});
  const exit = async (code: number): Promise<void> => {
    // exit() would lose what a pipe has not taken yet.
    const busy = streams.filter((stream) => stream.writableLength > 0);
    await Promise.all(busy.map((stream) => new Promise((done) => stream.write('', done))));
    exitNow(host, code);
  };
  const fail = (error: unknown): void => {
    onError(error);
    void exit(1);
  };
  host.on('uncaughtException', fail);
  main().then(exit, fail);
}

/**
 * Outside Windows, `exit` waits for Node's threads, and one that is stuck in a DNS lookup or on a disk cannot be cut.
 * Replacing the process ends them. Node 20 cannot do that.
 */
function exitNow(host: NodeJS.Process, code: number): void {
  const isStuck = host.getActiveResourcesInfo().some((name) => /^(GetAddrInfo|FS)Req/.test(name));
  if (isStuck && host.platform !== 'win32')
    host.execve?.(host.execPath, [host.execPath, '--eval', `process.exit(${code})`], {});
  host.exit(code);
}
