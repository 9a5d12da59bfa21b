// act, a runner of workflows. Here it runs their steps on this machine, without Docker and without the network.
import { cpSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { commitAs, folderWith } from '../docs/folders.js';
import { tempFolder } from './cleanup.js';
import { findProgram } from './programs.js';
import { DIST, NODE_24, ROOT, runProgram } from './run.js';

const OFFLINE =
  `-P ubuntu-latest=-self-hosted --action-offline-mode --no-cache-server --container-daemon-socket -
  --artifact-server-addr 127.0.0.1 --cache-server-addr 127.0.0.1`.split(/\s+/);
const DOES_NOTHING =
  'name: Nothing\ndescription: Nothing\nruns:\n  using: composite\n  steps: [{ run: "true", shell: bash }]\n';

/** A committed repository with `files`, and with the action as it would be released. */
export function checkoutWith(files = {}) {
  const folder = folderWith(files);
  for (const path of ['action.yml', 'package.json', 'LICENSE', '.github/receiver.js'])
    cpSync(join(ROOT, path), join(folder, path));
  cpSync(DIST, join(folder, 'dist'), { recursive: true });
  return { folder, sha: commitAs(folder, 'v1') };
}

/**
 * Runs the workflows in `folder` for a push, with that folder as `OWNER/hookline@v1` too. `skipped` names actions
 * that are to do nothing. The result has the `log`, and each step's `outcome` and `summary` by its id.
 */
export async function runAct(folder, { secrets = {}, event = {}, skipped = [], args = [] } = {}) {
  const home = folderWith({ 'event.json': JSON.stringify(event) });
  const actions = [
    `OWNER/hookline@v1=${folder}`,
    ...skipped.map((name) => `${name}=${folderWith({ 'action.yml': DOES_NOTHING })}`),
  ];
  const { code, stdout, stderr } = await runProgram(
    findProgram('act'),
    [
      ...['push', '--json', '--eventpath', join(home, 'event.json'), ...OFFLINE, ...args],
      ...actions.flatMap((action) => ['--local-repository', action]),
      ...Object.entries({ GITHUB_TOKEN: 'not-a-token', ...secrets }).flatMap((pair) => [
        '-s',
        pair.join('='),
      ]),
    ],
    {
      cwd: folder,
      env: {
        HOME: home,
        TMPDIR: tempFolder(),
        PATH: dirname(NODE_24) + delimiter + process.env.PATH,
        ACT_DISABLE_VERSION_CHECK: '1',
        DOCKER_HOST: `unix://${join(home, 'no-docker.sock')}`,
        npm_config_update_notifier: 'false',
      },
    },
  );
  const entries = `${stdout}\n${stderr}`
    .split('\n')
    .map((line) => (line.startsWith('{') ? JSON.parse(line) : { msg: line }));
  const steps = {};
  for (const { stepID, stepResult, command, content } of entries.filter((entry) => entry.stepID)) {
    const step = (steps[stepID[0]] ??= {});
    if (stepResult) step.outcome = stepResult;
    if (command === 'summary') step.summary = content;
  }
  // The runner prints neither of these commands, whereas act echoes what they carry.
  const shown = entries.filter(({ command }) => !['set-output', 'summary'].includes(command));
  return { code, steps, log: shown.map(({ msg }) => msg.trimEnd()).join('\n') };
}
