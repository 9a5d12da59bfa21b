import { createHash, randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/cleanup.js';
import { describeWith, startDaemon } from '../support/programs.js';
import { runAction } from '../support/run.js';
import { freePort } from '../support/servers.js';

const [REALM, PASSWORD] = ['Büro, east', 'a pass:wörd'];
const MODULES = ['mpm_event', 'authn_core', 'authn_file', 'authz_core', 'authz_user', 'auth_digest', 'dir'];

/** Starts Apache with Digest on every path. `statuses` gives those of the requests that it has logged. */
async function startApache(nonceLifetime = 300) {
  const [folder, port] = [tempFolder(), await freePort()];
  chmodSync(folder, 0o755);
  mkdirSync(join(folder, 'site/folder'), { recursive: true });
  for (const page of ['a b', 'hook', 'folder/index.html'])
    writeFileSync(join(folder, 'site', page), 'inside');
  const entry = (name) =>
    `${name}:${REALM}:${createHash('md5').update(`${name}:${REALM}:${PASSWORD}`).digest('hex')}\n`;
  writeFileSync(join(folder, 'users'), entry('deploy') + entry('josé'));
  const config = [
    ...MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
    `ServerName localhost\nListen 127.0.0.1:${port}\nDocumentRoot site\nDefaultRuntimeDir .\nPidFile pid`,
    'ErrorLog errors\nCustomLog access %>s',
    `<Location />\nAuthType Digest\nAuthName '${REALM}'\nAuthUserFile users\nRequire valid-user`,
    `AuthDigestNonceLifetime ${nonceLifetime}\n</Location>\n`,
  ];
  writeFileSync(join(folder, 'apache.conf'), config.join('\n'));
  const { url } = await startDaemon('apache2', ['-X', '-d', folder, '-f', 'apache.conf'], port, {
    stopSignal: 'SIGKILL',
  });
  return { url, statuses: () => readFileSync(join(folder, 'access'), 'utf8').trim().split('\n').map(Number) };
}

const run = (step, options) =>
  runAction({ username: 'deploy', password: PASSWORD, 'auth-scheme': 'digest', ...step }, options);

describeWith(['apache2-bin'], "Apache's Digest authentication", () => {
  test.each(['deploy', 'josé'])('lets %s in, also through a redirect', async (username) => {
    const { url } = await startApache();
    const step = { url: `${url}/a b?x=1,2\n${url}/folder`, username, expect: 'body == inside' };
    expect(await run(step)).toMatchObject({ code: 0, warnings: [] });
  });

  test('takes a large POST once', async () => {
    const [{ url, statuses }, cwd] = [await startApache(), tempFolder()];
    writeFileSync(join(cwd, 'build.bin'), randomBytes(20_000_000));
    const { outputs } = await run({ url: `${url}/hook`, 'body-file': 'build.bin' }, { cwd });
    expect(outputs).toMatchObject({ ok: 'true', attempts: '1', delivered: 'yes' });
    expect(statuses().filter((status) => status !== 401)).toEqual([200]);
  });

  test('refuses a wrong password, which is tried once', async () => {
    const { url, statuses } = await startApache();
    const { outputs } = await run({ url: `${url}/hook`, method: 'POST', password: 'another one' });
    expect([outputs['status-code'], outputs.delivered, statuses()]).toEqual(['401', 'no', [401, 401]]);
  });

  test('fails no probe of a gate that outlasts a nonce', async () => {
    const { url, statuses } = await startApache(1);
    const gate = { wait: '40s', 'wait-interval': '200ms', 'wait-successes': 10 };
    expect((await run({ url: `${url}/hook`, ...gate })).outputs).toMatchObject({
      ok: 'true',
      attempts: '10',
    });
    expect(statuses().filter((status) => status === 401).length).toBeGreaterThan(1);
  });

  test('is named to a step that sends Basic', async () => {
    const { url } = await startApache();
    expect((await run({ url: `${url}/hook`, 'auth-scheme': '' })).errors.join()).toContain(
      'auth-scheme: digest',
    );
  });
});
