// Windows' own build of Node, under Wine.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atEnd, tempFolder } from './cleanup.js';
import { findProgram, WINDOWS_NODE } from './programs.js';
import { ACTION, CLI, prepareStep } from './run.js';

/** Wine shows the root of the file system as the drive Z. */
export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** Makes an installation of Windows that is removed at the end. Returns functions that run Node, the action and the command in it. */
export async function startWindows() {
  const home = tempFolder();
  const settings = {
    PATH: process.env.PATH,
    HOME: home,
    LANG: 'C.UTF-8',
    WINEPREFIX: join(home, 'prefix'),
    WINEDEBUG: '-all',
    // Otherwise Wine offers to download .NET and a browser engine, and writes entries for the desktop's menu.
    WINEDLLOVERRIDES: 'mscoree=;mshtml=;winemenubuilder.exe=',
  };

  /** Node cannot use a Unix pipe under Wine, so its streams are files. */
  async function run(program, args, { cwd = tempFolder(), env, stdin = '' } = {}) {
    const folder = tempFolder();
    const [input, out, err] = ['stdin', 'stdout', 'stderr'].map((name) => join(folder, name));
    writeFileSync(input, stdin);
    const stdio = [openSync(input, 'r'), openSync(out, 'w'), openSync(err, 'w')];
    const options = { cwd, env: { ...settings, ...env }, stdio, timeout: 150_000, killSignal: 'SIGKILL' };
    const [code] = await once(spawn(findProgram(program), args, options), 'exit');
    for (const descriptor of stdio) closeSync(descriptor);
    return { code, cwd, stdout: readFileSync(out, 'utf8'), stderr: readFileSync(err, 'utf8') };
  }

  // Debian's `wine` is a shell script, which would drop the variables that have a hyphen in their names.
  const wine = (args, options) => run('wine64', args, options);
  const node = (args, options) => wine([WINDOWS_NODE, ...args], options);

  mkdirSync(settings.WINEPREFIX);
  // Each installation has a server of its own. This one stays until the end, which spares each run its start.
  await run('wineserver64', ['--persistent']);
  atEnd(async () => {
    await run('wineserver64', ['--kill']);
    await run('wineserver64', ['--wait']);
  });
  for (const args of [
    ['wineboot', '-i'],
    ['winecfg', '-v', 'win10'],
  ]) {
    const { code, stderr } = await wine(args);
    if (code !== 0) throw new Error(`${args[0]} failed:\n${stderr}`);
  }

  async function action(inputs, { env, ...options } = {}) {
    const step = prepareStep(inputs, windowsPath);
    return step.read(await node([windowsPath(ACTION)], { ...options, env: { ...step.env, ...env } }));
  }

  return { node, action, cli: (args, options) => node([windowsPath(CLI), ...args], options) };
}
