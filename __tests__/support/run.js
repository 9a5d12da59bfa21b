import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tempFolder } from './cleanup.js';
import { readLog, readOutputs } from './runner.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DIST = resolve(ROOT, process.env.TEST_DIST ?? 'dist');
export const ACTION = join(DIST, 'action/index.js');
export const CLI = join(DIST, 'cli/index.js');

export const NODE_24 = join(
  ROOT,
  'node_modules/node/bin',
  process.platform === 'win32' ? 'node.exe' : 'node',
);
// Inside an npm script, `node` is the one in node_modules; npm itself runs on the installed one.
export const INSTALLED_NODE = process.env.npm_node_execpath ?? process.execPath;
export const NODES = [
  ['Node 24', NODE_24],
  ['the installed Node', INSTALLED_NODE],
];

/** Runs a program to its end, with none of this machine's proxy or CA settings. `started` gets the child. */
export function runProgram(program, args, { env, cwd, stdin, started, limit = 55_000 } = {}) {
  const { PATH, SystemRoot } = process.env;
  const child = spawn(program, args, {
    cwd,
    env: { PATH, SystemRoot, ...env },
    timeout: limit,
    killSignal: 'SIGKILL',
  });
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {}).end(stdin);
  started?.(child);
  return new Promise((done, fail) => {
    child.on('error', fail).on('close', (code, signal) => {
      const bytes = Buffer.concat(out);
      done({ code, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() });
    });
  });
}

/**
 * What the runner makes ready for a step: a workspace, the variables, and `read`, which adds the log, the outputs and
 * the summary to the result of the program. `pathFor` writes a path as that program's system does.
 */
export function prepareStep(inputs, pathFor = (path) => path) {
  const job = tempFolder();
  const [outputFile, summaryFile, temp, workspace] = ['output', 'summary', 'temp', 'work'].map((name) =>
    join(job, name),
  );
  for (const file of [outputFile, summaryFile]) writeFileSync(file, '');
  for (const folder of [temp, workspace]) mkdirSync(folder);
  const variables = Object.entries(inputs).map(([name, value]) => [
    `INPUT_${name.toUpperCase()}`,
    String(value),
  ]);
  return {
    workspace,
    env: {
      GITHUB_ACTIONS: 'true',
      GITHUB_OUTPUT: pathFor(outputFile),
      GITHUB_STEP_SUMMARY: pathFor(summaryFile),
      RUNNER_TEMP: pathFor(temp),
      ...Object.fromEntries(variables),
    },
    read: (result, secrets) => ({
      ...result,
      ...readLog(`${result.stdout}\n${result.stderr}`, secrets),
      outputs: readOutputs(readFileSync(outputFile, 'utf8')),
      summary: readFileSync(summaryFile, 'utf8'),
      temp,
    }),
  };
}

/**
 * Starts the bundled action as the runner does. `secrets` are the values the runner would know as secrets,
 * and `wrapper` is a command line that Node's is appended to. Use bash in it: sh drops variables with a hyphen.
 */
export async function runAction(
  inputs,
  { node = NODE_24, wrapper = [], secrets, env, cwd, ...options } = {},
) {
  const step = prepareStep(inputs);
  cwd ??= step.workspace;
  const [program, ...args] = [...wrapper, node, ACTION];
  const result = await runProgram(program, args, { ...options, cwd, env: { ...step.env, ...env } });
  return { ...step.read(result, secrets), cwd };
}

export function runCli(args, { node = NODE_24, cwd = tempFolder(), ...options } = {}) {
  return runProgram(node, [CLI, ...args], { cwd, ...options });
}
