import { createHmac, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AWS_ENV, BODY, KEY, OTHER_KEY } from '../auth/sign/fixtures.js';
import { awsAccepts, JUDGES } from '../auth/sign/judges.js';
import { tempFolder } from '../support/cleanup.js';
import { NODES, runAction, runCli } from '../support/run.js';
import { inTurn, serve } from '../support/servers.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const cwd = tempFolder();
writeFileSync(join(cwd, 'build.bin'), randomBytes(3_000_000));
writeFileSync(join(cwd, 'utf16.json'), Buffer.from(`\ufeff${BODY}`, 'utf16le'));

/** Refuses the request, and repeats all of it and whatever else is given. */
const echo = (more) => (request) => ({
  status: 400,
  body: `${request.rawHeaders.join(' ')} ${more(request)}`,
});

describe.each(Object.entries(JUDGES))("a receiver that runs %s's own verifier", (sign, accepts) => {
  test('takes the right key and refuses a wrong one', async () => {
    const { url, requests } = await serve(async (request) => ({
      status: (await accepts(KEY, request)) ? 200 : 401,
    }));
    const right = await runAction({ url, body: BODY, sign, 'sign-secret': KEY });
    expect(right).toMatchObject({ code: 0, outputs: { 'delivery-id': expect.stringMatching(UUID) } });
    expect(requests[0].text).toBe(BODY);
    const wrong = await runAction({ url, body: BODY, sign, 'sign-secret': OTHER_KEY });
    expect(wrong).toMatchObject({ code: 1, outputs: { 'status-code': '401' } });
    expect(wrong.log).not.toMatch(/no credentials/i);
  });
});

test.each([
  ['no body', {}],
  ['mended JSON', { body: '{"a": "$&",}' }],
  ['YAML', { body: 'note: ${NOTE}', 'body-mode': 'json', 'expand-env': 'NOTE' }],
  ['a form', { body: 'note: ${NOTE}', 'body-mode': 'form', 'expand-env': 'NOTE' }],
  ['raw text', { body: ' {body} é\r\n', 'body-mode': 'raw' }],
  ['a UTF-16 JSON file', { 'body-file': 'utf16.json' }],
  ['a binary file', { 'body-file': 'build.bin' }],
  ['multipart', { body: 'note: é', files: 'build: build.bin' }],
])('the signature covers the bytes that were posted: %s', async (_, inputs) => {
  const { url, requests } = await serve();
  const step = { url, sign: 'hmac-sha512', 'sign-secret': KEY, ...inputs };
  expect((await runAction(step, { cwd, env: { NOTE: BODY } })).code).toBe(0);
  const [{ method, headers, body }] = requests;
  expect(method).toBe('POST');
  expect(headers['x-signature']).toBe(`sha512=${createHmac('sha512', KEY).update(body).digest('hex')}`);
});

test('each attempt is signed afresh under one delivery id', async () => {
  const { url, requests } = await serve(inTurn({ status: 429 }, {}));
  const step = { url, body: BODY, sign: 'standard-webhooks', 'sign-secret': KEY, 'retry-delay': '1100ms' };
  const { outputs } = await runAction(step);
  const [first, second] = requests.map(({ headers }) => headers);
  expect([first['webhook-id'], second['webhook-id']]).toEqual([
    outputs['delivery-id'],
    outputs['delivery-id'],
  ]);
  expect(Number(second['webhook-timestamp'])).toBeGreaterThan(Number(first['webhook-timestamp']));
  for (const request of requests) expect(await JUDGES['standard-webhooks'](KEY, request)).toBe(true);
});

test("github sends the idempotency key as the delivery, and the workflow's event unless headers has one", async () => {
  const { url, requests } = await serve();
  const step = { url, sign: 'github', 'sign-secret': KEY, 'idempotency-key': 'run-7' };
  const env = { GITHUB_EVENT_NAME: 'release' };
  expect((await runAction(step, { env })).outputs['delivery-id']).toBe('run-7');
  await runAction({ ...step, headers: 'x-github-event: push' }, { env });
  expect(requests.map(({ headers }) => [headers['x-github-delivery'], headers['x-github-event']])).toEqual([
    ['run-7', 'release'],
    ['run-7', 'push'],
  ]);
});

test('a signature follows a redirect within the origin, and goes to no other', async () => {
  const other = await serve();
  const moved = (location) => ({ status: 307, headers: { location } });
  const { url, requests } = await serve(inTurn(moved('/next'), moved(other.url)));
  const { outputs } = await runAction({ url, body: BODY, sign: 'stripe', 'sign-secret': KEY });
  expect(await JUDGES.stripe(KEY, requests[1])).toBe(true);
  expect([outputs['error-kind'], other.connections]).toEqual(['redirect', 0]);
});

test.each([
  ['an empty key', { sign: 'github', 'sign-secret': '' }, /sign-secret: It is empty/],
  ['a malformed key', { sign: 'standard-webhooks', 'sign-secret': 'whsec_not base64!' }, /base64/],
  ['a key with no scheme', { 'sign-secret': 'whsec_not base64!' }, /needs sign/],
  ['SigV4 with no credentials', { sign: 'aws-sigv4' }, /AWS_ACCESS_KEY_ID/],
  ['SigV4 with a bearer', { sign: 'aws-sigv4', 'bearer-token': 'a-token' }, /bearer-token/],
])('%s sends nothing', async (_, inputs, fault) => {
  const server = await serve();
  const { code, outputs, errors, summary } = await runAction({ url: server.url, ...inputs });
  expect([code, outputs['error-kind'], server.connections]).toEqual([1, 'input', 0]);
  expect(errors.join()).toMatch(fault);
  expect(errors.join() + summary).not.toContain('not base64');
});

test('no key or signature is shown, even when the receiver echoes them', async () => {
  const keys = [KEY, OTHER_KEY].map((key) => key.slice('whsec_'.length));
  const secretsOf = ({ headers }) => [
    ...headers['webhook-signature'].split(' ').map((entry) => entry.slice('v1,'.length)),
    ...keys.flatMap((key) => [key, Buffer.from(key, 'base64').toString('hex')]),
  ];
  const { url, requests } = await serve(echo((request) => secretsOf(request).join(' ')));
  const step = { url, sign: 'standard-webhooks', 'sign-secret': `${KEY}\n${OTHER_KEY}`, log: 'verbose' };
  const { log, summary, outputs } = await runAction(step);
  expect(log).toContain('webhook-timestamp');
  for (const secret of secretsOf(requests[0])) {
    expect(log + summary + outputs['error-message']).not.toContain(secret);
  }
});

test('a dry run in a terminal names the signature header, but shows no signature', async () => {
  const server = await serve();
  const args = [server.url, '--sign', 'github', '--body', BODY, '--dry-run', 'true'];
  const { code, stdout, stderr } = await runCli(args, { env: { HOOKLINE_SIGN_SECRET: KEY } });
  expect([code, server.connections]).toEqual([0, 0]);
  expect(stdout + stderr).toContain('X-Hub-Signature-256');
  expect(stdout + stderr).not.toMatch(/[\da-f]{40}|bmV3/);
});

describe('sign-query', () => {
  const step = {
    body: BODY,
    sign: 'hmac-sha256',
    'sign-secret': KEY,
    'sign-content': '{method} {path} {timestamp-ms} {body}',
    'sign-query': 'time={timestamp-ms}&sign={base64}',
  };
  /** The signature in a request's query, once it is found to be right and the only one. */
  function checkedSignature({ method, url, text }) {
    const [, path, time, sign] = /^(.*?)[?&]time=(\d{13})&sign=([\w%]+)$/.exec(url);
    const expected = createHmac('sha256', KEY).update(`${method} ${path} ${time} ${text}`).digest('base64');
    expect(sign).toBe(encodeURIComponent(expected));
    return expected;
  }

  test('replaces the default header, and goes beside sign-headers', async () => {
    const { url, requests } = await serve();
    const alone = await runAction({ ...step, url: `${url}/a b?x=1`, query: 'y: é', method: 'PUT' });
    expect(alone).toMatchObject({ code: 0, warnings: [] });
    expect(requests[0].url).toMatch(/^\/a%20b\?x=1&y=%C3%A9&time=/);
    expect(requests[0].headers).not.toHaveProperty('x-signature');
    checkedSignature(requests[0]);
    await runAction({ ...step, url, 'sign-headers': 'X-Sig: {method} {path} {base64}' });
    expect(requests[1].headers['x-sig']).toBe(`POST / ${checkedSignature(requests[1])}`);
  });

  test('is made afresh for a retry, and for a redirect that repeats the query', async () => {
    const moved = ({ url }) => ({ status: 307, headers: { location: `/next${url}` } });
    const { url, requests } = await serve(inTurn({ status: 429 }, moved, {}));
    expect((await runAction({ ...step, url: `${url}/?x=1`, 'retry-delay': '20ms' })).code).toBe(0);
    expect(new Set(requests.map(checkedSignature)).size).toBe(3);
    expect(requests[2].url).toMatch(/^\/next\/\?x=1&time=\d+&sign=[^&]+$/);
  });

  test('is shown nowhere, even when the receiver echoes it', async () => {
    const { url, requests } = await serve(({ url }) => ({
      status: 403,
      body: `refused ${url} ${decodeURIComponent(url)}`,
    }));
    const { stdout, masks, log, summary, outputs } = await runAction({ ...step, url, log: 'verbose' });
    const signature = checkedSignature(requests[0]);
    expect(log).toContain('refused');
    for (const form of [signature, encodeURIComponent(signature)]) {
      expect(masks).toContain(form);
      expect(stdout.replace(/^::add-mask::.*/gm, '') + summary).not.toContain(form);
      expect(JSON.stringify({ ...outputs, body: '' })).not.toContain(form);
    }
  });

  test('is not in a dry run', async () => {
    const args = ['http://127.0.0.1:9/', '--sign', 'hmac-sha256', '--sign-query', 'sig: {hex}'];
    const { code, stdout, stderr } = await runCli([...args, '--dry-run', 'true'], {
      env: { HOOKLINE_SIGN_SECRET: KEY },
    });
    expect([code, stdout + stderr]).toEqual([0, expect.stringContaining('Would send POST')]);
    expect(stdout + stderr).not.toMatch(/[\da-f]{64}/);
  });

  test('does not replace a parameter of the URL in silence', async () => {
    const server = await serve();
    const { errors } = await runAction({ ...step, url: server.url, query: 'time: noon' });
    expect([errors.join(), server.connections]).toEqual([
      expect.stringMatching(/sign-query: It sets time/),
      0,
    ]);
  });
});

describe('aws-sigv4', () => {
  const env = { ...AWS_ENV, AWS_SESSION_TOKEN: 'a/session+token==', AWS_REGION: 'eu-west-1' };
  const judged = (service) =>
    serve(async (request) => ({
      status: (await awsAccepts(env, { service, region: 'eu-west-1' }, request)) ? 200 : 403,
    }));

  test.each(NODES)('signs a GET as it goes on the wire, on %s', async (_, node) => {
    const { url, requests } = await judged('execute-api');
    const step = {
      url: `${url}/prod/a b/東京[1]?z=1&a=%2b`,
      query: 'a: x y*',
      headers: 'X-Tag: 1\nX-Tag: 2\nX-Name: José\nX-Amz-Target: a  b',
      sign: 'aws-sigv4',
      'aws-service': 'execute-api',
    };
    expect((await runAction(step, { env, node })).code).toBe(0);
    expect(requests[0].method).toBe('GET');
  });

  test('signs a file for S3, and a wrong key is refused', async () => {
    const { url } = await judged('s3');
    const step = { url: `${url}/site/a b//é.bin`, method: 'PUT', 'body-file': 'build.bin' };
    const run = (env) => runAction({ ...step, sign: 'aws-sigv4', 'aws-service': 's3' }, { cwd, env });
    expect((await run(env)).code).toBe(0);
    expect((await run({ ...env, AWS_SECRET_ACCESS_KEY: 'wrong' })).outputs['status-code']).toBe('403');
  });

  test('shows no credential or signature that the service echoes', async () => {
    const { url, requests } = await serve(echo(() => env.AWS_SECRET_ACCESS_KEY));
    const step = { url, sign: 'aws-sigv4', 'aws-service': 'lambda', log: 'verbose' };
    const { log, summary } = await runAction(step, { env });
    expect(log).toContain('X-Amz-Date');
    const signature = requests[0].headers.authorization.slice(-64);
    for (const secret of [signature, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN]) {
      expect(log + summary).not.toContain(secret);
    }
  });
});
