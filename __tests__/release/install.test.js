import { cpSync, globSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tempFolder } from '../support/cleanup.js';
import { describeWith } from '../support/programs.js';
import { DIST, ROOT, runProgram } from '../support/run.js';
import { serve } from '../support/servers.js';

async function run(cwd, program, ...args) {
  const home = tempFolder();
  const result = await runProgram(program, args, {
    cwd,
    env: { HOME: home, npm_config_offline: 'true', npm_config_audit: 'false' },
  });
  expect(result).toMatchObject({ code: 0 });
  return result.stdout;
}

/** What a clone has of the package, with nothing installed. */
function checkout() {
  const folder = tempFolder();
  for (const name of ['package.json', 'package-lock.json', 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(folder, name));
  cpSync(DIST, join(folder, 'dist'), { recursive: true });
  return folder;
}

async function packed() {
  const folder = checkout();
  return join(folder, (await run(folder, 'npm', 'pack', '--silent')).trim());
}

async function gitUrl() {
  const folder = checkout();
  await run(folder, 'git', 'init', '-q');
  await run(folder, 'git', 'add', '.');
  await run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-qm',
    'Release',
  );
  return `git+${pathToFileURL(folder)}`;
}

describeWith(['git'], 'the command', () => {
  test.each([
    ['a packed tarball', packed],
    ['a git URL', gitUrl],
  ])('installs from %s with no build and no other package, and works', async (_, source) => {
    const prefix = tempFolder();
    await run(prefix, 'npm', 'install', '--global', '--prefix', prefix, await source());
    expect(readdirSync(join(prefix, 'lib/node_modules/hookline'))).not.toContain('node_modules');
    // Everything but the action's entry: the command loads its chunks on demand, and the licences go with them.
    const filesOf = (folder) => globSync('**/*.*', { cwd: folder }).sort();
    expect(filesOf(join(prefix, 'lib/node_modules/hookline/dist'))).toEqual(
      filesOf(DIST).filter((file) => !file.startsWith('action')),
    );
    const hookline = join(prefix, 'bin/hookline');
    expect(await run(prefix, hookline, 'demo')).toContain('counted 1 deploy');
    expect(await run(prefix, hookline, (await serve()).url)).toBe('ok');
  });

  test('npm start runs the demo with nothing installed', async () => {
    expect(await run(checkout(), 'npm', 'start')).toContain('counted 1 deploy');
  });
});
