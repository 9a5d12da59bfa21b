import { verify } from '@octokit/webhooks-methods';
import { parse } from 'yaml';
import { onlyLoopback } from '../docs/job.js';
import { read, yamlBlocks } from '../docs/pages.js';
import { asWorkflow, PUBLISHED_ACTION } from '../docs/workflow.js';
import { checkoutWith, runAct } from '../support/act.js';
import { describeWith } from '../support/programs.js';
import { serve } from '../support/servers.js';

const WORKFLOW = '.github/workflows/main.yml';
const HOOK_PATH = '/hooks/Zk3pW9xQ7vLm2RtY';
const MESSAGE = 'Say "hi" \\ $(id)\n::error::injected';

/** An app whose deploy goes live at the second probe after its hook. It answers the same on each path. */
async function startApp() {
  let probesSinceHook = -Infinity;
  const app = await serve(({ method }) => {
    if (method !== 'GET') {
      probesSinceHook = 0;
      return { status: 201, body: { id: 'd7', deploy: { id: 'd7' } } };
    }
    const isLive = ++probesSinceHook > 1 || !app.needsHook;
    const [commit, state, day] = isLive ? [app.sha, 'live', 2] : ['0'.repeat(40), 'building', 1];
    return { body: { commit, sha: commit, state, status: state, builtAt: `2026-01-0${day}T00:00:00Z` } };
  });
  return app;
}

describeWith(['act', 'git'], 'under act', () => {
  const examples = yamlBlocks(read('README.md')).filter(({ text }) => text.includes(PUBLISHED_ACTION));

  test.each(examples)("the README's example at line $line passes, and shows no secret", async ({ text }) => {
    const app = await startApp();
    const workflow = onlyLoopback(asWorkflow(text).replace(/https:\/\/[\w.-]*example\.com/g, app.url));
    const names = [...text.matchAll(/\bsecrets\.(\w+)/g)].map(([, name]) => name);
    const secrets = Object.fromEntries(
      names.map((name) => [name, /(HOOK|URL)$/.test(name) ? app.url + HOOK_PATH : `value-of-${name}`]),
    );
    const steps = Object.values(parse(workflow).jobs).flatMap((job) =>
      job.steps.map((step) => step.with ?? {}),
    );
    const hooks = steps.filter((inputs) => ['method', 'body', 'body-file'].some((name) => name in inputs));
    const { folder, sha } = checkoutWith({ [WORKFLOW]: workflow });
    Object.assign(app, { sha, needsHook: hooks.length > 0 });

    const { code, log } = await runAct(folder, { secrets, event: { head_commit: { message: MESSAGE } } });
    expect({ code, log }).toEqual({
      code: 0,
      log: expect.not.stringMatching(/::(warning|error)::|value-of-|Zk3pW9/),
    });
    const posts = app.requests.filter(({ method }) => method !== 'GET');
    expect(posts).toHaveLength(hooks.length);
    // A step that waits has to have seen the old deploy once, and the new one last.
    const probes = app.requests.slice(app.requests.indexOf(posts.at(-1)) + 1);
    if (app.needsHook && steps.some(({ wait }) => wait)) expect(probes.length).toBeGreaterThan(1);
    for (const [index, { sign, 'sign-secret': key, body }] of hooks.entries()) {
      const { text, headers } = posts[index];
      if (sign === 'github')
        expect(
          await verify(secrets[/secrets\.(\w+)/.exec(key)[1]], text, headers['x-hub-signature-256']),
        ).toBe(true);
      if (body?.includes('${MESSAGE}')) expect(Object.values(JSON.parse(text))).toContain(MESSAGE);
    }
  });

  describe("the CI workflow's job that uses the action", () => {
    const text = read('.github/workflows/ci.yml');
    const run = (workflow) =>
      runAct(checkoutWith({ [WORKFLOW]: workflow }).folder, {
        skipped: text.match(/actions\/setup-node@\S+/g),
        args: ['--job', 'action', '--matrix', 'os:ubuntu-latest'],
      });

    test('passes from uses: ./, with nothing installed', async () => {
      const { code, log, steps } = await run(text);
      expect({ code, log }).toEqual({ code: 0, log: expect.stringContaining('counted 1 deploy') });
      expect(steps).toMatchObject({ deploy: { outcome: 'success' }, refused: { outcome: 'failure' } });
      expect(log).not.toContain('::warning::');
    });

    test('fails if the step that has to fail passes', async () => {
      expect((await run(text.replace('the-wrong-key', 'not-a-secret'))).code).toBe(1);
    });
  });

  test('a masked output reaches the next step, and a failing step has outputs and a summary and ends the job', async () => {
    const token = 'tok-8c1f0a77d2e94b36';
    const { url, requests } = await serve(({ url: path }) =>
      path === '/login'
        ? { body: { token } }
        : { status: path === '/deploy' ? 403 : 200, body: `<b>no</b>\n::add-mask::deploy\n${token}` },
    );
    const workflow = asWorkflow(`
- id: login
  uses: ${PUBLISHED_ACTION}
  with: { url: '${url}/login', extract: 'token: $.token', mask: token }
- env: { TOKEN: '\${{ steps.login.outputs.token }}' }
  run: echo "the token is $TOKEN, to deploy"
- id: deploy
  uses: ${PUBLISHED_ACTION}
  with: { url: '${url}/deploy', method: POST, bearer-token: '\${{ steps.login.outputs.token }}' }
- uses: ${PUBLISHED_ACTION}
  with: { url: '${url}/never' }
- if: failure()
  uses: ${PUBLISHED_ACTION}
  with: { url: '${url}/tell/\${{ steps.deploy.outputs.error-kind }}/\${{ steps.deploy.outputs.status-code }}' }
- if: failure()
  run: echo "after the deploy"
`);
    const { code, log, steps } = await runAct(checkoutWith({ [WORKFLOW]: workflow }).folder);
    expect(code).toBe(1);
    expect(requests.map((request) => request.url)).toEqual(['/login', '/deploy', '/tell/status/403']);
    expect(requests[1].headers.authorization).toBe(`Bearer ${token}`);
    expect(log).toContain('the token is ***, to deploy');
    expect(log).toMatch(/::error::.*403/);
    // Had the reply's line acted as a command, the last word would be masked.
    expect(log).toMatch(/^after the deploy$/m);
    expect(steps.login).toEqual({ outcome: 'success' });
    expect(steps.deploy).toEqual({ outcome: 'failure', summary: expect.stringContaining('403') });
    expect(steps.deploy.summary).not.toContain('<b>no');
    expect(log + steps.deploy.summary).not.toContain(token);
  });
});
