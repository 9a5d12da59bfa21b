import { randomBytes } from 'node:crypto';
import { cpSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { tempFolder } from '../support/cleanup.js';
import { describeWith } from '../support/programs.js';
import { DIST } from '../support/run.js';
import { freePort, serveSocket } from '../support/servers.js';
import { commitAs, folderWith } from './folders.js';
import { onlyLoopback, runScript, SHA } from './job.js';
import { read, recipe, yamlBlocks } from './pages.js';
import { certificateFor, expectGreen, sequence, standIns } from './stand-ins.js';

const PAGE = 'docs/recipes.md';
const AWKWARD = 'Fix "quotes", \\ & a=b+c #12\n\n", "channel": "other" <!channel> @everyone ${HOME} é';
const [OLD, NEW] = ['the-old-one', SHA].map((sha) => ({ body: { sha, status: 'ok' } }));
const HOOK = 'POST hooks.example.com/deploy/hook-key';
const DEPLOY_HOOK = 'https://hooks.example.com/deploy/hook-key';

const tested = [];

function describeRecipe(heading, body, packages = []) {
  tested.push(heading);
  describeWith(packages, heading, () => body(recipe(PAGE, heading)));
}

async function run(text, routes, options) {
  const servers = await standIns(routes);
  return { ...servers, job: await servers.run(text, options) };
}

describeRecipe('Smoke test', (text) => {
  const health = (body) => run(text, { 'GET app.example.com/health': { body } });

  test('passes a healthy app', async () => expectGreen((await health({ status: 'ok', database: 'up' })).job));

  test('shows the body that failed', async () => {
    const { job } = await health({ status: 'ok', database: 'down', detail: 'too many connections' });
    expect(job.errorKinds).toEqual(['expect']);
    expect(job.log).toContain('too many connections');
  });
});

describeRecipe('Wait for the new version', (text) => {
  test('passes once the new version has answered three times in a row', async () => {
    const version = sequence({ status: 502 }, OLD, NEW, NEW, OLD, NEW);
    const { job, requests } = await run(text, { 'GET app.example.com/version.json': version });
    expectGreen(job);
    expect(requests).toHaveLength(8);
  });
});

describeRecipe('Budget the time to first byte', (text) => {
  test('passes within the budget', async () => {
    // A busy machine must not fail this.
    const { job } = await run(text.replace('500ms', '30s'), { 'GET app.example.com/': {} });
    expectGreen(job);
  });

  test('fails after three slow answers', async () => {
    const { job, requests } = await run(text, { 'GET app.example.com/': () => sleep(550, {}) });
    expect(job.errors).toEqual([expect.stringContaining('expected time.ttfb < 500ms')]);
    expect(requests).toHaveLength(3);
  });
});

describeRecipe('Check that a certificate has 30 days left', (text) => {
  test.each([
    [30, 'success'],
    [29, 'failure'],
  ])('with %i days left on a host that redirects, it ends in %s', async (days, status) => {
    const servers = await standIns(
      {
        'GET app.example.com/': () => ({
          status: 302,
          headers: { Location: servers.rewrite('https://api.example.com/') },
        }),
        'GET api.example.com/': { status: 401 },
      },
      { certificates: { 'app.example.com': certificateFor(days) } },
    );
    expect((await servers.run(text)).status).toBe(status);
    expect(servers.requests).toHaveLength(2);
  });
});

describeRecipe('Wait for a database port', (text) => {
  const waitFor = (port, wait) =>
    run(text, {}, { wait, rewrite: (value) => value.replace('localhost:5432', `127.0.0.1:${port}`) });

  test('passes when the port accepts', async () => {
    const database = await serveSocket(() => {});
    expectGreen((await waitFor(database.port)).job);
    expect(database.connections).toBe(1);
  });

  test('keeps trying a closed port, and then fails', async () => {
    const { job } = await waitFor(await freePort(), '3s');
    expect(job.status).toBe('failure');
    expect(Number(job.steps[0].outputs.attempts)).toBeGreaterThan(1);
  });
});

describeRecipe(
  'Split a large fleet over a matrix',
  (text) => {
    test('the jobs together ask each host once', async () => {
      const fleet = Array.from({ length: 41 }, (_, index) => `fleet.example.com/${index}`);
      const routes = fleet.map((place) => `GET ${place}`);
      const servers = await standIns(Object.fromEntries(routes.map((route) => [route, NEW])));
      const list = `\n${fleet.map((place) => `https://${place}`).join('\n')}\n\n`;
      const cwd = folderWith({ 'fleet.txt': servers.rewrite(list) });
      const jobs = await Promise.all([0, 1, 2, 3].map((leg) => servers.run(text, { leg, cwd })));
      jobs.forEach(expectGreen);
      expect(jobs.map(({ steps }) => JSON.parse(steps[1].outputs.results).length)).toEqual([11, 10, 10, 10]);
      expect(servers.requests.map(({ route }) => route).sort()).toEqual(routes.sort());
    });
  },
  ['bash'],
);

describeRecipe('Roll back when the gate fails', (text) => {
  const ROLLBACK = 'POST hooks.example.com/rollback/hook-key';
  const secrets = { DEPLOY_HOOK, ROLLBACK_HOOK: 'https://hooks.example.com/rollback/hook-key' };
  const release = (hook, health, wait) =>
    run(text, { [HOOK]: hook, [ROLLBACK]: {}, 'GET app.example.com/health': health }, { secrets, wait });

  test('a healthy release stays', async () => {
    const { job, to } = await release({}, sequence(OLD, NEW));
    expectGreen(job);
    expect([to(HOOK).length, to(ROLLBACK).length]).toEqual([1, 0]);
  });

  test('an unhealthy one is rolled back, and the job fails', async () => {
    const { job, to } = await release({}, { body: { sha: SHA, status: 'no "database"' } }, '3s');
    expect(job.status).toBe('failure');
    expect(to(ROLLBACK)).toMatchObject([
      { json: { from: SHA, reason: expect.stringContaining('database') } },
    ]);
  });

  test('a deploy that was refused is not rolled back', async () => {
    const { job, requests } = await release({ status: 403 }, OLD);
    expect(job.status).toBe('failure');
    expect(requests).toMatchObject([{ route: HOOK }]);
  });
});

describeRecipe('Make a deploy safe to re-run', (text) => {
  test('each leg of each run deploys once, through a lost reply and a re-run', async () => {
    const deploys = new Map();
    const servers = await standIns({
      'POST api.example.com/deploys': ({ headers, json, number, socket }) => {
        const key = headers['idempotency-key'];
        if (!deploys.has(key)) deploys.set(key, json.region);
        return number === 1 ? void socket.destroy() : { status: 202 };
      },
    });
    const runs = [{ leg: 0 }, { leg: 1 }, { github: { run_attempt: '2' } }, { github: { run_id: '9002' } }];
    for (const options of runs)
      expectGreen(await servers.run(text, { secrets: { API_TOKEN: 'token' }, ...options }));
    expect(servers.requests).toHaveLength(5);
    expect([...deploys.values()]).toEqual(['eu', 'us', 'eu']);
  });
});

describeRecipe(
  'Run the command in GitLab CI',
  (text) => {
    test('installs from a git URL, deploys and waits, and does not print the hook', async () => {
      const repository = folderWith({ 'package.json': read('package.json') });
      cpSync(DIST, join(repository, 'dist'), { recursive: true });
      commitAs(repository, 'v1');
      const servers = await standIns({ [HOOK]: {}, 'GET app.example.com/version.json': sequence(OLD, NEW) });
      const script = parse(text)
        .deploy.script.join('\n')
        .replace('https://github.com/OWNER/hookline.git', pathToFileURL(repository));
      const home = tempFolder();
      const { code, log } = await runScript(servers.rewrite(script), {
        cwd: home,
        env: {
          ...servers.env,
          HOME: home,
          PATH: join(home, 'bin') + delimiter + process.env.PATH,
          npm_config_prefix: home,
          CI_COMMIT_SHA: SHA,
          DEPLOY_HOOK: servers.rewrite(DEPLOY_HOOK),
        },
      });
      expect({ code, log }).toEqual({ code: 0, log: expect.not.stringContaining('hook-key') });
      expect(servers.requests.map(({ method }) => method)).toEqual(['POST', 'GET', 'GET']);
    });
  },
  ['bash', 'git'],
);

async function announce(text, secret, place) {
  const options = {
    secrets: { [secret]: `https://${place}` },
    github: { event: { head_commit: { message: AWKWARD } } },
  };
  const { job, requests } = await run(text, { [`POST ${place}`]: { body: 'ok' } }, options);
  expectGreen(job);
  return requests.map(({ query, json }) => ({ query, json }));
}

describeRecipe('Post to Slack', (text) => {
  test('any commit message arrives whole, as plain text', async () => {
    const blocks = [{ type: 'section', text: { type: 'plain_text', text: `Deployed: ${AWKWARD}` } }];
    expect(await announce(text, 'SLACK_WEBHOOK', 'hooks.slack.com/services/T1/B1/hook-key')).toEqual([
      { query: {}, json: { text: 'Deployed acme/shop', blocks } },
    ]);
  });
});

describeRecipe('Post to Discord', (text) => {
  test('any commit message arrives whole, and may mention nobody', async () => {
    expect(await announce(text, 'DISCORD_WEBHOOK', 'discord.com/api/webhooks/1/hook-key')).toEqual([
      { query: { wait: 'true' }, json: { content: `Deployed: ${AWKWARD}`, allowed_mentions: { parse: [] } } },
    ]);
  });
});

describeRecipe('Upload an artifact', (text) => {
  test('the file arrives byte for byte, with its name and type', async () => {
    const zip = randomBytes(300_000);
    const { job, requests } = await run(
      text,
      {
        'POST uploads.github.com/repos/acme/shop/releases/5/assets': {
          status: 201,
          body: { state: 'uploaded' },
        },
      },
      {
        cwd: folderWith({ 'build/app.zip': zip }),
        github: { token: 'job-token', event: { release: { id: 5 } } },
      },
    );
    expectGreen(job);
    expect(requests).toMatchObject([
      {
        query: { name: 'app.zip' },
        headers: { authorization: 'Bearer job-token', 'content-type': 'application/zip' },
      },
    ]);
    expect(requests[0].body.equals(zip)).toBe(true);
  });
});

describeRecipe('Log in and reuse the token', (text) => {
  test('the token is masked, and goes with the next request', async () => {
    const { job, requests } = await run(
      text,
      {
        'POST api.example.com/login': { body: { access_token: 'issued-token' } },
        'POST api.example.com/cache/purge': {},
      },
      { secrets: { API_PASSWORD: AWKWARD } },
    );
    expectGreen(job);
    expect(requests).toMatchObject([
      { json: { user: 'ci', password: AWKWARD } },
      { headers: { authorization: 'Bearer issued-token' } },
    ]);
    expect(job.steps[0].masks).toContain('issued-token');
  });
});

describeRecipe('Log in and reuse the cookie', (text) => {
  const REINDEX = 'POST app.example.com/admin/reindex';
  const routes = {
    'POST app.example.com/login': ({ form }) => ({
      status: 302,
      headers:
        form.user === 'ci' && form.password === AWKWARD
          ? { Location: '/admin', 'Set-Cookie': 'session=s3ss10n; Path=/; Secure; HttpOnly' }
          : { Location: '/login?failed' },
    }),
    'GET app.example.com/login': {},
    'GET app.example.com/admin': {},
    [REINDEX]: {},
  };

  test('the cookie goes with the next step', async () => {
    const { job, to } = await run(text, routes, { secrets: { ADMIN_PASSWORD: AWKWARD } });
    expectGreen(job);
    expect(to(REINDEX)).toMatchObject([{ headers: { cookie: 'session=s3ss10n' } }]);
  });

  test('a wrong password fails, although the login page answers 200', async () => {
    const { job, to } = await run(text, routes, { secrets: { ADMIN_PASSWORD: 'wrong' } });
    expect(job).toMatchObject({ status: 'failure', errorKinds: ['expect'] });
    expect(to(REINDEX)).toEqual([]);
  });
});

test('every recipe on the page is run here', () => {
  expect(yamlBlocks(read(PAGE)).map(({ heading }) => heading)).toEqual(tested);
});

test.each(['https://app.example.com/', 'tcp://db:5432', 'http://127.0.0.1:80@app.example.com/'])(
  'the check that keeps recipes on loopback refuses the text %s',
  (url) => expect(() => onlyLoopback(`http://127.0.0.1:80/\n${url}`)).toThrow(`${url} has no stand-in`),
);
