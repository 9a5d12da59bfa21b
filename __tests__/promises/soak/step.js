// Runs one step of a soak. Starting a process takes longer than most steps do, so most run the source in this one.
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { runStep } from '../../../src/step/run-step.ts';
import { Failure } from '../../../src/support/failure.ts';
import { runAction } from '../../support/run.js';

// Far more than any step needs on a busy machine, and less than the limits that patient steps are given.
const LIMIT = 50_000;

/** Every twentieth run starts the bundled action. Windows has no SIGINT with which to cancel that. */
export const isBundled = ({ number }) => number % 20 === 0 && process.platform !== 'win32';

async function inThisProcess(inputs, cwd, cancellation) {
  const lines = [];
  const controller = new AbortController();
  const cancel = () => controller.abort(new Failure('cancelled', { name: 'cancelled' }));
  cancellation?.addEventListener('abort', cancel);
  const raw = Object.fromEntries(Object.entries(inputs).map(([name, value]) => [name, String(value)]));
  const step = runStep(raw, {
    env: {},
    cwd,
    home: cwd,
    tempFolder: cwd,
    isLog: () => false,
    takesSummary: true,
    isDebug: false,
    printer: { print: (channel, text) => lines.push(`${channel}: ${text}`), addMask() {}, showsUrls: true },
    warnings: [],
    cancellation: controller.signal,
  });
  let timer;
  const result = await Promise.race([step, new Promise((done) => (timer = setTimeout(done, LIMIT)))]);
  clearTimeout(timer);
  // A step that has not ended would keep this process alive.
  cancel();
  return {
    hasEnded: result !== undefined,
    isGreen: result !== undefined && !result.errorKind,
    outputs: Object.fromEntries(result?.outputs ?? []),
    log: lines.join('\n'),
  };
}

async function asBundle(inputs, cwd, cancellation) {
  const started = (child) => cancellation?.addEventListener('abort', () => child.kill('SIGINT'));
  const { code, signal, outputs, log, temp } = await runAction(inputs, { cwd, started, limit: LIMIT });
  rmSync(dirname(temp), { recursive: true });
  // A signal that comes while the process is already exiting takes the place of its exit code.
  const isGreen = signal === 'SIGINT' ? outputs.ok === 'true' : code === 0;
  return { hasEnded: signal !== 'SIGKILL', isGreen, outputs, log };
}

/** Resolves with `{ hasEnded, isGreen, outputs, log }`. Aborting `cancellation` cancels the step as the runner would. */
export function performStep(run, inputs, { cwd = tmpdir(), cancellation } = {}) {
  return (isBundled(run) ? asBundle : inThisProcess)(inputs, cwd, cancellation);
}
