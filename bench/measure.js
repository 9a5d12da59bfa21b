import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../__tests__/support/cleanup.js';
import { ACTION, NODE_24 } from '../__tests__/support/run.js';

export const folder = tempFolder();
const [outputFile, memoryFile] = ['output', 'memory'].map((name) => join(folder, name));

/** A command that runs the bundled action as the runner does. */
export function action(inputs, env = {}) {
  const variables = Object.entries(inputs).map(([name, value]) => [
    `INPUT_${name.toUpperCase()}`,
    String(value),
  ]);
  return {
    args: [NODE_24, ACTION],
    env: { ...Object.fromEntries(variables), GITHUB_OUTPUT: outputFile, RUNNER_TEMP: folder, ...env },
  };
}

/** Milliseconds for the whole process. A run that fails stops the benchmark: it would look fast. */
export function run({ args: [program, ...args], env, before }) {
  writeFileSync(outputFile, '');
  before?.();
  const start = performance.now();
  const result = spawnSync(program, args, {
    cwd: folder,
    env: { PATH: process.env.PATH, ...env },
    maxBuffer: 2 ** 26,
    timeout: 300_000,
  });
  if (result.status !== 0)
    throw new Error(`${program} failed: ${result.error ?? ''}${result.stdout}${result.stderr}`);
  return performance.now() - start;
}

/** Peak resident memory in MB, from GNU time. This run is also the warm-up. */
function peakMemory(command) {
  run({ ...command, args: ['time', '-f', '%M', '-o', memoryFile, ...command.args] });
  return (Number(readFileSync(memoryFile, 'utf8')) * 1024) / 1e6;
}

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Runs the commands in turn, `rounds` times and each time starting with another, so that noise hits all alike. */
export function compare(commands, rounds) {
  const memory = commands.map(peakMemory);
  const times = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < commands.length; turn++) {
      const index = (round + turn) % commands.length;
      times[index].push(run(commands[index]));
    }
  }
  return commands.map((_, index) => ({ ms: median(times[index]), mb: memory[index] }));
}
