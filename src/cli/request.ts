import { appendFileSync, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { abortable } from '../support/clock.ts';
import { unicodeEscape } from '../support/escapes.ts';
import type { RawInputs } from '../inputs/inputs.ts';
import { cancellationBy } from '../support/process-exit.ts';
import { writeFailure } from '../reply/temporary-file.ts';
import { runStep, type Host } from '../step/run-step.ts';
import { exitCodeFor } from './exit-codes.ts';
import { variableWarnings } from './flags.ts';
import { terminalPrinter, writeBody, writeOut } from './terminal.ts';

export function terminalHost(showsUrls: boolean): Host {
  const { env } = process;
  return {
    env,
    cwd: process.cwd(),
    get home() {
      return homedir();
    },
    tempFolder: env.RUNNER_TEMP || tmpdir(),
    isLog: () => false,
    takesSummary: false,
    isDebug: env.RUNNER_DEBUG === '1',
    printer: terminalPrinter(showsUrls),
    warnings: variableWarnings(env),
    cancellation: cancellationBy(process),
  };
}

/** The step in a terminal. Nothing masks there, so `showsUrls` is false for a URL from the environment. */
export async function requestCommand(
  given: RawInputs,
  { showsUrls, printsOutputs }: { showsUrls: boolean; printsOutputs: boolean },
): Promise<number> {
  const host = terminalHost(showsUrls);
  const raw = { ...given };
  if (raw['output-file'] === '-' || raw['output-file'] === '/dev/stdout') {
    raw['output-file'] = undefined;
    raw['max-response-size'] ||= 'none';
  }
  const showBody = (pieces: Iterable<Buffer>): Promise<void> =>
    abortable(writeBody(pieces), host.cancellation).catch((error: unknown) => {
      throw writeFailure('stdout', error);
    });
  const readsStdin = raw['body-file'] === '-' || raw['body-file'] === '/dev/stdin';
  const spool = readsStdin ? mkdtempSync(join(host.tempFolder, 'hookline-')) : undefined;
  try {
    if (spool) raw['body-file'] = await spoolStdin(join(spool, 'stdin'), host.cancellation);
    const { errorKind, outputs, summary } = await runStep(raw, {
      ...host,
      // Unlike the action, the command writes a job summary only if `summary` is given.
      takesSummary: Boolean(raw.summary && host.env.GITHUB_STEP_SUMMARY),
      showBody: printsOutputs ? undefined : showBody,
      isBodyBesideLog: process.stdout.isTTY && process.stderr.isTTY,
    });
    if (printsOutputs) await writeOut(`${asJson(outputs)}\n`);
    if (summary) appendFileSync(process.env.GITHUB_STEP_SUMMARY ?? '', summary);
    return exitCodeFor(errorKind);
  } finally {
    if (spool) rmSync(spool, { recursive: true, force: true });
  }
}

/** A retry or a signature reads the body again, and a pipe can be read only once. */
async function spoolStdin(path: string, signal: AbortSignal): Promise<string> {
  const { pipeline } = await import('node:stream/promises');
  await abortable(pipeline(process.stdin, createWriteStream(path)), signal);
  return path;
}

/** Every value is a string, as in a workflow. JSON leaves some controls as they are, which a terminal would obey. */
function asJson(outputs: ReadonlyMap<string, string>): string {
  return JSON.stringify(Object.fromEntries(outputs), null, 2).replace(
    /[\x7f-\x9f\u2028-\u202e]|#(?=#[a-z]{0,12}\[)/gi,
    unicodeEscape,
  );
}
