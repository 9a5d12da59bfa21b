import { appendFileSync, fstatSync, type Stats } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import * as core from '@actions/core';
import { fileProblem } from './support/failure.ts';
import { INPUT_NAMES, isInputName } from './inputs/table.ts';
import { cancellationBy, exitWhenFlushed } from './support/process-exit.ts';
import { runStep, type Host } from './step/run-step.ts';

const CHANNELS = {
  line: core.info,
  progress: core.info,
  notice: core.notice,
  warning: core.warning,
  error: core.error,
};

async function main(): Promise<number> {
  const { env } = process;
  const declared = INPUT_NAMES.map((name) => [name, core.getInput(name, { trimWhitespace: false })] as const);
  const hasUnknown = Object.keys(env).some(
    (key) => key.startsWith('INPUT_') && !isInputName(key.slice(6).toLowerCase()),
  );
  const { raw, warnings, faults } = hasUnknown
    ? (await import('./inputs/meant-inputs.ts')).readMeantInputs(Object.fromEntries(declared), env)
    : { raw: Object.fromEntries(declared), warnings: [], faults: [] };
  const host: Host = {
    env,
    cwd: process.cwd(),
    get home() {
      return homedir();
    },
    tempFolder: env.RUNNER_TEMP || tmpdir(),
    isLog,
    takesSummary: Boolean(env.GITHUB_STEP_SUMMARY),
    isDebug: core.isDebug(),
    printer: { print: (channel, text) => CHANNELS[channel](text), addMask: core.setSecret, showsUrls: true },
    warnings,
    faults,
    cancellation: cancellationBy(process),
  };
  const { errorKind, outputs, summary } = await runStep(raw, host);
  for (const [name, value] of outputs) core.setOutput(name, value);
  try {
    if (summary) appendFileSync(env.GITHUB_STEP_SUMMARY ?? '', summary);
  } catch (error) {
    core.warning(`The job summary cannot be written: ${fileProblem(error)}.`);
  }
  return errorKind ? 1 : 0;
}

/** Whether a file is the step's own stdout or stderr, where the runner would read a reply as commands. */
function isLog(file: Stats): boolean {
  return [1, 2].some((descriptor) => {
    try {
      const { dev, ino } = fstatSync(descriptor);
      // On macOS, /dev/stdout has the pipe's inode but a device of its own.
      return ino !== 0 && ino === file.ino && (dev === file.dev || !file.isFile());
    } catch {
      // Windows cannot describe every kind of stdout, and such a one is no file that a path could name.
      return false;
    }
  });
}

exitWhenFlushed(process, [process.stdout], main, (error) =>
  core.error(`Hookline could not finish: ${fileProblem(error)}.`),
);
