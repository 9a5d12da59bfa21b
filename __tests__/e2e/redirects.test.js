import { createHmac } from 'node:crypto';
import { makeCertificate } from '../support/certificates.js';
import { runAction } from '../support/run.js';
import { freePort, inTurn, serve } from '../support/servers.js';
import { serveProxy } from '../transport/proxy-server.js';

const OK = { body: 'ok' };
const BODY = '{"ref":"main"}';
const to = (location, status = 302) => ({ status, headers: { Location: location } });
const lines = ({ requests }) => requests.map(({ method, url, text }) => `${method} ${url} ${text}`.trim());

describe('the method and the body', () => {
  test.each([301, 307, 308])('a %i keeps both, and the signature', async (status) => {
    const server = await serve(inTurn(to('next?a=%2f#part', status), OK));
    const { code, log } = await runAction({
      url: `${server.url}/hooks/one`,
      body: BODY,
      sign: 'github',
      'sign-secret': 'the-key',
    });
    expect(code).toBe(0);
    expect(lines(server)).toEqual([`POST /hooks/one ${BODY}`, `POST /hooks/next?a=%2f ${BODY}`]);
    const signature = createHmac('sha256', 'the-key').update(BODY).digest('hex');
    expect(server.requests[1].headers['x-hub-signature-256']).toBe(`sha256=${signature}`);
    expect(log).toContain(`${status} to redirect 1, answered 200`);
  });

  test('a 303 continues with a GET that is no second delivery', async () => {
    const server = await serve(inTurn(to('/result', 303), OK));
    const { code } = await runAction({
      url: server.url,
      body: BODY,
      'bearer-token': 'the-token',
      'idempotency-key': 'auto',
      sign: 'github',
      'sign-secret': 'the-key',
    });
    expect(code).toBe(0);
    expect(lines(server)).toEqual([`POST / ${BODY}`, 'GET /result']);
    const names = Object.keys(server.requests[1].headers);
    expect(names.sort()).toEqual(['accept', 'authorization', 'host', 'user-agent']);
  });

  test('HEAD stays HEAD', async () => {
    const server = await serve(inTurn(to('/a', 303), to('/b', 302), OK));
    expect((await runAction({ url: server.url, method: 'HEAD' })).code).toBe(0);
    expect(lines(server)).toEqual(['HEAD /', 'HEAD /a', 'HEAD /b']);
  });

  test.each(['POST', 'DELETE'])('a 302 to a %s fails, and the error gives the choice', async (method) => {
    const server = await serve(inTurn(to('/login'), OK));
    const { outputs, errors } = await runAction({ url: server.url, method });
    expect(outputs).toMatchObject({
      'error-kind': 'status',
      'status-code': '302',
      location: `${server.url}/login`,
    });
    expect(errors).toEqual([expect.stringMatching(/login wall.*post-302: get.*post-302: resend/)]);
    expect(server.requests).toHaveLength(1);
  });

  test.each([
    ['get', 'GET /next'],
    ['RESEND', `POST /next ${BODY}`],
  ])('post-302: %s leads to %s', async (choice, second) => {
    const server = await serve(inTurn(to('/next'), OK));
    expect((await runAction({ url: server.url, body: BODY, 'post-302': choice })).code).toBe(0);
    expect(lines(server)[1]).toBe(second);
  });
});

describe('a redirect that is not followed is judged as any status', () => {
  test.each([
    [{ 'follow-redirects': false }, 'false'],
    [{ 'follow-redirects': false, 'fail-on-status': '4xx 5xx' }, 'true'],
    [{ 'expect-status': '200, 301' }, 'true'],
    [{ expect: 'status == 301' }, 'true'],
  ])('with %j, ok is %s', async (inputs, ok) => {
    const server = await serve(inTurn(to('../b c/é', 301), OK));
    const { outputs } = await runAction({ url: `${server.url}/x/y/z`, ...inputs });
    expect(outputs).toMatchObject({ ok, 'status-code': '301', location: `${server.url}/x/b%20c/%E9` });
    expect(server.requests).toHaveLength(1);
  });

  test('a 301 with no Location is a refusal', async () => {
    const server = await serve(() => ({ status: 301 }));
    const { outputs } = await runAction({ url: server.url, method: 'POST' });
    expect(outputs).toMatchObject({ 'error-kind': 'status', location: '' });
    expect(outputs['error-message']).toContain('no Location');
  });

  test("a 201's Location is given and not visited", async () => {
    const server = await serve(() => to('/queue/7/', 201));
    const { outputs } = await runAction({ url: server.url, method: 'POST' });
    expect(outputs).toMatchObject({ ok: 'true', location: `${server.url}/queue/7/` });
    expect(server.requests).toHaveLength(1);
  });
});

describe('limits', () => {
  test.each([
    [{}, 11],
    [{ 'max-redirects': 2 }, 3],
    [{ 'max-redirects': 0 }, 1],
  ])('with %j a loop ends after %i requests and is not retried', async (inputs, requests) => {
    const server = await serve(() => to('/'));
    const { outputs } = await runAction({ url: server.url, ...inputs });
    expect(outputs).toMatchObject({ 'error-kind': 'redirect', attempts: '1' });
    expect(server.requests).toHaveLength(requests);
  });

  test('timeout covers all hops together', async () => {
    const server = await serve(() => new Promise((done) => setTimeout(done, 300, to('/'))));
    const { outputs } = await runAction({ url: server.url, timeout: '1s', retries: 0 });
    expect(outputs['error-kind']).toBe('timeout');
  });

  test.each(['file:///nothing', 'tcp://127.0.0.1:1', 'http://'])('%s is not followed', async (location) => {
    const server = await serve(() => to(location));
    const { outputs } = await runAction({ url: server.url });
    expect(outputs['error-kind']).toBe('redirect');
    expect(outputs['error-message']).toContain('redirect 1 does not lead to a valid http or https URL');
  });

  test('faulty inputs are reported together', async () => {
    const server = await serve();
    const { errors } = await runAction({
      url: server.url,
      'follow-redirects': 'no',
      'post-302': 'get',
      'max-redirects': '-1',
      'trusted-origins': 'a.test, https://b.test/path',
    });
    expect(errors[0]).toMatch(
      /max-redirects: .*post-302: .*Entry 1 has no scheme.*Entry 2 is not an origin/s,
    );
    expect(server.connections).toBe(0);
  });
});

describe('another origin', () => {
  const CREDENTIALS = {
    'bearer-token': 'the-token',
    headers: 'X-Api-Key: the-api-key\nCookie: own=1\nX-Plain: 1\nAccept-Language: de\nHost: front.test',
  };

  test('gets only the harmless headers, and the way back does not restore the rest', async () => {
    const home = await serve(({ number }) => (number === 1 ? to(other.url) : OK));
    const other = await serve(() => to(`${home.url}/back`));
    expect((await runAction({ url: home.url, ...CREDENTIALS })).code).toBe(0);
    const harmless = { accept: '*/*', 'accept-language': 'de', 'user-agent': expect.any(String) };
    expect({ ...other.requests[0].headers }).toEqual({ ...harmless, host: `127.0.0.1:${other.port}` });
    expect({ ...home.requests[1].headers }).toEqual({ ...harmless, host: `127.0.0.1:${home.port}` });
  });

  test('gets no login from the URL, and its 401 names trusted-origins', async () => {
    const other = await serve(() => ({ status: 401 }));
    const home = await serve(() => to(other.url));
    const { outputs } = await runAction({ url: home.url.replace('//', '//name:the-password@') });
    expect(other.requests[0].headers.authorization).toBeUndefined();
    expect(outputs['error-message']).toMatch(/credentials were dropped.*trusted-origins/);
  });

  test.each([
    ['a body', 307, { body: BODY }],
    ['a body under post-302: resend', 302, { body: BODY, 'post-302': 'resend' }],
    ['a signature', 301, { method: 'GET', sign: 'hmac-sha256', 'sign-secret': 'the-key' }],
  ])('is never contacted with %s', async (_, status, inputs) => {
    const other = await serve();
    const home = await serve(() => to(other.url, status));
    const { outputs } = await runAction({ url: home.url, ...inputs });
    expect(outputs['error-kind']).toBe('redirect');
    expect(outputs['error-message']).toContain('trusted-origins');
    expect(other.connections).toBe(0);
  });

  test('gets credentials and body once it is in trusted-origins', async () => {
    const other = await serve();
    const home = await serve(() => to(other.url, 308));
    await runAction({ url: home.url, body: BODY, 'trusted-origins': `${other.url}/`, ...CREDENTIALS });
    expect(other.requests[0]).toMatchObject({
      text: BODY,
      headers: { authorization: 'Bearer the-token', 'x-plain': '1', host: `127.0.0.1:${other.port}` },
    });
  });

  test.each([
    ['https://app.test/', 'Bearer the-token'],
    ['https://app.test:8443/', undefined],
    ['https://www.app.test/', undefined],
  ])('from http://app.test/ to %s the Authorization is %s', async (location, authorization) => {
    const tls = makeCertificate({ names: ['app.test', 'www.app.test'] });
    const [plain, secure] = [await serve(() => to(location, 301)), await serve(undefined, { tls })];
    const routes = { 'app.test:443': secure, 'app.test:8443': secure, 'www.app.test:443': secure };
    const proxy = await serveProxy({ 'app.test:80': plain, ...routes });
    await runAction({ url: 'http://app.test', proxy: proxy.url, 'ca-cert': tls.cert, ...CREDENTIALS });
    expect(secure.requests[0].headers.authorization).toBe(authorization);
  });

  test('https to http is refused, even to a trusted origin', async () => {
    const tls = makeCertificate();
    const plain = await serve();
    const secure = await serve(() => to(plain.url), { tls });
    const { outputs } = await runAction({
      url: secure.url,
      'ca-cert': tls.cert,
      'trusted-origins': plain.url,
    });
    expect(outputs['error-message']).toContain('from https to http');
    expect(plain.connections).toBe(0);
  });

  test("another host's page warns a request and fails a gate", async () => {
    const wall = await serve();
    const home = await serve(() => to(`http://localhost:${wall.port}/login`, 303));
    const post = await runAction({ url: home.url, body: BODY });
    expect(post.warnings).toEqual([expect.stringContaining('login wall')]);
    expect(lines(wall)).toEqual(['GET /login']);
    const gate = await runAction({ url: home.url, wait: '2s', 'wait-interval': '5s' });
    expect(gate.outputs['error-kind']).toBe('redirect');
  });

  test("a redirect's target is not printed, even where the server echoes it", async () => {
    const path = '/signed/4f9c2e7a1b?sig=0a1b2c3d4e5f';
    const server = await serve(inTurn(to(path), { status: 404, body: `No ${path} here` }));
    const { log, summary, outputs } = await runAction({ url: server.url, log: 'verbose' });
    expect(log).toContain('No *** here');
    expect(log + summary + outputs['error-message']).not.toMatch(/4f9c2e7a1b|0a1b2c3d4e5f/);
  });
});

describe('retries', () => {
  const QUICK = { body: BODY, 'retry-delay': '1ms' };

  test.each([
    [303, {}],
    [302, { 'post-302': 'get', 'retry-on': 'all' }],
  ])('after a %i they repeat the GET and never the POST', async (status, inputs) => {
    const server = await serve(inTurn(to('/result', status), { status: 500 }, { status: 502 }, OK));
    const { outputs } = await runAction({ url: server.url, ...QUICK, ...inputs });
    expect(outputs).toMatchObject({ ok: 'true', attempts: '3' });
    expect(lines(server)).toEqual([`POST / ${BODY}`, 'GET /result', 'GET /result', 'GET /result']);
  });

  test('a POST whose 303 cannot be followed is not sent again, and the error says that it was answered', async () => {
    const server = await serve(() => to('ftp://127.0.0.1/', 303));
    const { outputs } = await runAction({ url: server.url, ...QUICK, 'retry-on': 'all' });
    expect(outputs['error-message']).toContain('was answered and may have been acted on');
    expect(server.requests).toHaveLength(1);
  });

  test.each([
    [307, 4],
    [302, 1],
  ])('when a %i leads to a closed port, the POST is sent %i times', async (status, times) => {
    const closed = `http://127.0.0.1:${await freePort()}`;
    const server = await serve(() => to(closed, status));
    const inputs = { 'post-302': 'resend', 'trusted-origins': closed };
    const { outputs } = await runAction({ url: server.url, ...QUICK, ...inputs });
    expect(outputs['error-kind']).toBe('connect');
    expect(server.requests).toHaveLength(times);
  });
});

test.each([
  [302, ['GET /', 'GET /next']],
  [303, ['GET /', 'GET /next']],
  [307, ['GET /', 'GET /next', 'GET /']],
])(
  'with retry-on: safe, a GET hook that answered %d is sent again only if it cannot have acted',
  async (status, seen) => {
    const server = await serve(inTurn(to('/next', status), { status: 429 }, OK));
    await runAction({ url: server.url, 'retry-on': 'safe', 'retry-delay': 0 });
    expect(lines(server)).toEqual(seen);
  },
);

test('abort-if on the status of a redirect fires', async () => {
  const server = await serve(inTurn(to('/login'), OK));
  const run = await runAction({ url: server.url, 'abort-if': 'status in 3xx' });
  expect([run.outputs['error-kind'], lines(server)]).toEqual(['aborted', ['GET /']]);
});

test.each([
  ['status == 200', 1],
  ['body == ok', 0],
])("a gate that passes on another host's page with %s has %d warnings", async (check, count) => {
  const { port } = await serve();
  const server = await serve(() => to(`http://localhost:${port}/login`));
  const run = await runAction({ url: server.url, wait: '30s', expect: check });
  expect([run.outputs.ok, run.warnings.length]).toEqual(['true', count]);
});
