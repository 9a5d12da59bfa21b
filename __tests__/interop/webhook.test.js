import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BODY, KEY, OTHER_KEY, signed } from '../auth/sign/fixtures.js';
import { tempFolder } from '../support/cleanup.js';
import { describeWith, startDaemon } from '../support/programs.js';
import { CLI, NODE_24, runAction } from '../support/run.js';
import { freePort } from '../support/servers.js';

function checkedHook(id, algorithm, header) {
  const parameter = { source: 'header', name: header };
  return {
    id,
    'execute-command': '/bin/echo',
    'pass-arguments-to-command': [{ source: 'payload', name: 'note' }],
    'include-command-output-in-response': true,
    'trigger-rule': { match: { type: `payload-hmac-${algorithm}`, secret: KEY, parameter } },
  };
}

/** Leaves the check to a script that runs `hookline verify`. */
function scriptedHook(folder) {
  const script = join(folder, 'deploy.sh');
  const command = `"${NODE_24}" "${CLI}" verify --sign stripe --headers "$HEADERS" < "$BODY_FILE"`;
  writeFileSync(script, `#!/bin/sh\n${command} || exit 1\necho deployed\n`, { mode: 0o755 });
  return {
    id: 'script',
    'execute-command': script,
    'command-working-directory': folder,
    'pass-environment-to-command': [{ source: 'entire-headers', envname: 'HEADERS' }],
    'pass-file-to-command': [{ source: 'raw-request-body', envname: 'BODY_FILE' }],
    'include-command-output-in-response': true,
    'include-command-output-in-response-on-error': true,
  };
}

describeWith(['webhook'], "Debian's webhook daemon", () => {
  let hooksUrl;
  const send = (id, inputs) => runAction({ url: `${hooksUrl}/${id}`, body: BODY, ...inputs });

  beforeAll(async () => {
    const [folder, port] = [tempFolder(), await freePort()];
    const hooks = [
      checkedHook('github', 'sha256', 'X-Hub-Signature-256'),
      checkedHook('github-sha1', 'sha1', 'X-Hub-Signature'),
      checkedHook('sha512', 'sha512', 'X-Signature'),
      checkedHook('gitea', 'sha256', 'X-Gitea-Signature'),
      scriptedHook(folder),
    ];
    writeFileSync(join(folder, 'hooks.json'), JSON.stringify(hooks));
    const args = ['-ip', '127.0.0.1', '-port', String(port), '-hooks', join(folder, 'hooks.json')];
    const env = { PATH: process.env.PATH, HOOKLINE_SIGN_SECRET: KEY };
    hooksUrl = `${(await startDaemon('webhook', args, port, { env })).url}/hooks`;
  });

  test.each([
    ['github', { sign: 'github' }],
    ['github-sha1', { sign: 'github' }],
    ['sha512', { sign: 'hmac-sha512' }],
    ['gitea', { sign: 'hmac-sha256', 'sign-headers': 'X-Gitea-Signature: {hex}' }],
  ])('runs the hook %s for the right key, and is not asked twice with a wrong one', async (id, inputs) => {
    const right = await send(id, { ...inputs, 'sign-secret': KEY });
    expect(right).toMatchObject({ code: 0, outputs: { body: `${JSON.parse(BODY).note}\n` } });
    const wrong = await send(id, { ...inputs, 'sign-secret': OTHER_KEY });
    expect(wrong).toMatchObject({ code: 1, outputs: { 'status-code': '500', attempts: '1' } });
  });

  test('refuses a body that changed after it was signed', async () => {
    const { sent } = await signed({ sign: 'github', 'sign-secret': KEY }, { body: BODY });
    const headers = JSON.stringify(sent);
    expect((await send('github', { headers })).code).toBe(0);
    const changed = await send('github', { headers, body: BODY.replace('naïve', 'naive') });
    expect(changed.outputs['status-code']).toBe('500');
  });

  test('answers an unsigned request with 200, which a check on the body catches', async () => {
    const { outputs } = await send('github', { expect: 'body not contains not satisfied' });
    expect(outputs).toMatchObject({ 'status-code': '200', 'error-kind': 'expect' });
  });

  test('runs a script that verifies the request itself', async () => {
    expect((await send('script', { sign: 'stripe', 'sign-secret': KEY })).outputs.body).toBe('deployed\n');
    const wrong = await send('script', { sign: 'stripe', 'sign-secret': OTHER_KEY });
    expect(wrong).toMatchObject({ code: 1, outputs: { body: expect.stringContaining('does not match') } });
  });
});
