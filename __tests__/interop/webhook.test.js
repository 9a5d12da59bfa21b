import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BODY, KEY, OTHER_KEY, signed } from '../auth/sign/fixtures.js';
import { tempFolder } from '../support/cleanup.js';
import { startNginx } from '../support/nginx.js';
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

/** Returns the URL under which the daemon serves these hooks. */
async function startWebhook(hooks) {
  const [file, port] = [join(tempFolder(), 'hooks.json'), await freePort()];
  writeFileSync(file, JSON.stringify(hooks));
  const args = ['-ip', '127.0.0.1', '-port', String(port), '-hooks', file];
  const env = { PATH: process.env.PATH, HOOKLINE_SIGN_SECRET: KEY };
  return `${(await startDaemon('webhook', args, port, { env })).url}/hooks`;
}

describeWith(['webhook'], "Debian's webhook daemon", () => {
  let hooksUrl;
  const send = (id, inputs) => runAction({ url: `${hooksUrl}/${id}`, body: BODY, ...inputs });

  beforeAll(async () => {
    hooksUrl = await startWebhook([
      checkedHook('github', 'sha256', 'X-Hub-Signature-256'),
      checkedHook('github-sha1', 'sha1', 'X-Hub-Signature'),
      checkedHook('sha512', 'sha512', 'X-Signature'),
      checkedHook('gitea', 'sha256', 'X-Gitea-Signature'),
      scriptedHook(tempFolder()),
    ]);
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

// It builds until nginx has logged three more probes, so that a step always meets the old release first.
const DEPLOY_SCRIPT = `#!/bin/sh -e
echo "$1" >> deploys
number=$(wc -l < deploys)
enough=$(($(wc -l < access.log) + 3))
for turn in $(seq 600); do [ "$(wc -l < access.log)" -lt $enough ] || break; sleep 0.05; done
[ "$2" != broken ]
mkdir "release-$number"
echo "{\\"commit\\": \\"$1\\", \\"build\\": $number}" > "release-$number/version.json"
ln -s "release-$number" next
mv -T next current
`;

describeWith(
  ['webhook', 'nginx-light'],
  'a script behind the daemon that swaps the release behind nginx',
  () => {
    const [FIRST, SECOND] = ['a1', 'b2'].map((digits) => digits.repeat(20));

    /** A site with no release yet. `deploy` is one step, and `deploys` are the commits that the script was started for. */
    async function startSite() {
      const folder = tempFolder();
      writeFileSync(join(folder, 'deploy.sh'), DEPLOY_SCRIPT, { mode: 0o755 });
      writeFileSync(join(folder, 'deploys'), '');
      const { site } = await startNginx({ site: `root ${folder}/current; access_log ${folder}/access.log;` });
      const hook = {
        ...checkedHook('deploy', 'sha256', 'X-Hub-Signature-256'),
        'execute-command': join(folder, 'deploy.sh'),
        'command-working-directory': folder,
        'pass-arguments-to-command': ['commit', 'build'].map((name) => ({ source: 'payload', name })),
        'include-command-output-in-response': false,
      };
      const hooksUrl = await startWebhook([
        hook,
        { ...hook, id: 'slow', 'include-command-output-in-response': true },
      ]);
      const deploy = (commit, { id = 'deploy', build = 'fine', ...inputs } = {}) =>
        runAction({
          url: `${hooksUrl}/${id}`,
          body: JSON.stringify({ commit, build }),
          sign: 'github',
          'sign-secret': KEY,
          'wait-url': `${site}/version.json`,
          wait: '40s',
          'wait-interval': '50ms',
          'wait-until': `$.commit same-commit ${commit}\n$.build changes`,
          'wait-extract': 'build: $.build',
          ...inputs,
        });
      return {
        deploy,
        deploys: () => readFileSync(join(folder, 'deploys'), 'utf8').split('\n').filter(Boolean),
      };
    }

    test('is followed through a first release, another commit, and the same commit again', async () => {
      const { deploy, deploys } = await startSite();
      for (const [index, commit] of [FIRST, SECOND, SECOND].entries()) {
        const outputs = { delivered: 'yes', build: String(index + 1) };
        expect(await deploy(commit)).toMatchObject({ code: 0, warnings: [], outputs });
      }
      expect(deploys()).toEqual([FIRST, SECOND, SECOND]);
    });

    test('fails the step when its build breaks, although that commit is live from before', async () => {
      const { deploy } = await startSite();
      expect((await deploy(FIRST)).code).toBe(0);
      const { code, outputs } = await deploy(FIRST, { build: 'broken', wait: '2s' });
      expect([code, outputs.delivered]).toEqual([1, 'yes']);
      expect(outputs['error-message']).toMatch(/^The deploy was triggered\./);
    });

    test('is started once, and settled by the probes, when the daemon answers only after the timeout', async () => {
      const { deploy, deploys } = await startSite();
      expect(await deploy(FIRST, { id: 'slow', timeout: '2s' })).toMatchObject({
        code: 0,
        warnings: [expect.stringContaining('was not sent again')],
        outputs: { delivered: 'maybe', build: '1' },
      });
      expect(deploys()).toEqual([FIRST]);
    });

    test('is not waited for when the rules of the hook are not satisfied', async () => {
      const { deploy, deploys } = await startSite();
      const { code, outputs, log } = await deploy(FIRST, { sign: '', 'sign-secret': '' });
      expect([code, outputs['error-kind'], outputs.delivered]).toEqual([1, 'blocked', 'no']);
      expect(log).not.toContain('Probe 1');
      expect(deploys()).toEqual([]);
    });
  },
);
