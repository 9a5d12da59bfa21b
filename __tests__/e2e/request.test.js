import fc from 'fast-check';
import { planTargets } from '../../src/request/targets.ts';
import { VERSION } from '../../src/support/version.ts';
import { makeCertificate } from '../support/certificates.js';
import { inputsOf } from '../support/inputs.js';
import { holds } from '../support/property.js';
import { NODES, runAction } from '../support/run.js';
import { serve, serveSocket } from '../support/servers.js';

async function sent(inputs, { path = '/', ...options } = {}) {
  const server = await serve();
  const run = await runAction({ url: server.url + path, ...inputs }, options);
  expect(run.errors).toEqual([]);
  return { ...server.requests[0], run };
}

test.each(NODES)('a JSON POST over HTTPS hands on status, body and timing on %s', async (_, node) => {
  const tls = makeCertificate();
  const headers = { 'X-Many': ['a', 'b'], 'Set-Cookie': ['a=1', 'b=2'], Location: 'next?x=1' };
  const server = await serve(() => ({ status: 201, headers, body: '{"id":  1.10}' }), { tls });
  const run = await runAction(
    { url: `${server.url}/hooks/new`, body: ' {"ref": "main"}\n', 'ca-cert': tls.cert },
    { node },
  );

  expect(run).toMatchObject({ code: 0, stderr: '', warnings: [], summary: '' });
  expect(server.requests).toMatchObject([
    { method: 'POST', text: '{"ref": "main"}', headers: { 'content-type': 'application/json' } },
  ]);
  expect(run.outputs).toMatchObject({
    ok: 'true',
    'status-code': '201',
    body: '{"id":  1.10}',
    location: `${server.url}/hooks/next?x=1`,
    attempts: '1',
    'error-kind': '',
    'error-message': '',
    'delivery-id': '',
  });
  expect(JSON.parse(run.outputs.headers)).toMatchObject({ 'x-many': 'a, b', 'set-cookie': ['a=1', 'b=2'] });
  const timing = JSON.parse(run.outputs.timing);
  expect(Object.keys(timing)).toEqual(['dns', 'connect', 'tls', 'ttfb', 'total']);
  expect(Object.values(timing)).toEqual(Object.values(timing).sort((a, b) => a - b));
  expect(timing.tls).toBeGreaterThan(0);
  expect(JSON.parse(run.outputs.certificate)).toMatchObject({
    subject: 'CN=localhost',
    names: ['localhost', '127.0.0.1'],
    'days-left': 90,
    'tls-version': '1.3',
  });
});

test('these are the bytes of a bodiless POST', async () => {
  let wire;
  const answer = 'HTTP/1.1 204 No Content\r\nX-A: 1\r\n\r\n';
  const server = await serveSocket((socket) =>
    socket.once('data', (bytes) => (wire = bytes.toString()) && socket.write(answer)),
  );
  const run = await runAction({
    url: `${server.url}/x`,
    method: 'post',
    headers: 'x-UPPER: Zoë\nx-UPPER: 2\nContent-Disposition: inline; filename="ü"',
  });
  expect(wire.split('\r\n')).toEqual([
    'POST /x HTTP/1.1',
    `Host: 127.0.0.1:${server.port}`,
    `User-Agent: hookline/${VERSION}`,
    'Accept: */*',
    'x-UPPER: Zoë',
    'x-UPPER: 2',
    'Content-Disposition: inline; filename="ü"',
    'Content-Length: 0',
    '',
    '',
  ]);
  expect(JSON.parse(run.outputs.size)).toEqual({ headers: answer.length, body: 0 });
});

test('headers override every default', async () => {
  const { headers } = await sent({
    body: '{}',
    headers: 'host: app.test\nuser-agent: me\naccept: a/b\ncontent-type: application/x+json',
  });
  expect(headers).toMatchObject({
    host: 'app.test',
    'user-agent': 'me',
    accept: 'a/b',
    'content-type': 'application/x+json',
  });
});

test('the URL keeps its escapes and order, and the query is appended', async () => {
  const { url } = await sent(
    { query: 'note: a&b c\nraw=x%2Fy' },
    { path: "/a%2fb/%2e%2e/ü x?z=1&a='%zz'#part" },
  );
  expect(url).toBe("/a%2fb/%2e%2e/%C3%BC%20x?z=1&a='%zz'&note=a%26b%20c&raw=x%2Fy");
});

test.each([
  ['[::1]', '::1'],
  ['localhost', '::1'],
  ['LOCALHOST', '127.0.0.1'],
])('%s reaches a server on %s', async (name, host) => {
  const server = await serve(undefined, { host });
  expect((await runAction({ url: `HTTP://${name}:${server.port}`, retries: 0 })).outputs.body).toBe('ok');
});

test.each([
  [{ 'bearer-token': 'Bearer tok-1234\n' }, 'Bearer tok-1234'],
  [{ username: 'zoë', password: ' p:w \n' }, `Basic ${Buffer.from('zoë: p:w ').toString('base64')}`],
  [{ username: 'name:pa:ss' }, `Basic ${btoa('name:pa:ss')}`],
  [{ username: 'sk_key' }, `Basic ${btoa('sk_key:')}`],
])('%j is sent as Authorization, and masked', async (inputs, expected) => {
  const { headers, run } = await sent(inputs);
  expect(headers.authorization).toBe(expected);
  expect(run.masks).toContain(expected.split(' ')[1]);
});

test('credentials in the URL are sent, and that URL is named by its place', async () => {
  const server = await serve();
  const run = await runAction({ url: server.url.replace('//', '//me:p%40ssword@') });
  expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('me:p@ssword')}`);
  expect(run.log).toMatch(/^Attempt 1\/4: GET target 1 - answered 200 OK/);
});

test('a chunked request and a switch of protocols both end', async () => {
  expect(await sent({ body: 'text', headers: 'Transfer-Encoding: chunked' })).toMatchObject({
    text: 'text',
    headers: { 'transfer-encoding': 'chunked' },
  });
  const server = await serveSocket((socket) =>
    socket.once('data', () =>
      socket.write('HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n'),
    ),
  );
  expect(
    (await runAction({ url: server.url, 'expect-status': 101, timeout: '5s', retries: 0 })).outputs,
  ).toMatchObject({ ok: 'true', 'status-code': '101' });
});

describe('expand-env in the URL', () => {
  const pathOf = (url, env) => {
    const inputs = inputsOf({ url, 'expand-env': Object.keys(env).join() }, { env });
    return planTargets(inputs)[0]?.address.path ?? inputs.faults.join();
  };

  test('any text stays one segment and one value', () => {
    // In a path, a closing line break and a byte-order mark are taken off: they come from how a secret was saved.
    const text = fc
      .string({ unit: 'binary', minLength: 1 })
      .filter((value) => !/^\.\.?$|^\ufeff|[\r\n]$/.test(value));
    holds(
      fc.property(text, (TEXT) => {
        const url = new URL(pathOf('http://h/a/${TEXT}/b?q=${TEXT}&z=1', { TEXT }), 'http://h');
        expect(url.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'a', TEXT, 'b']);
        expect(Object.fromEntries(url.searchParams)).toEqual({ q: TEXT, z: '1' });
      }),
    );
  });

  test('a variable that opens it goes in as it is, once', () => {
    expect(pathOf('${BASE}/${ID}/${OTHER}', { BASE: 'https://h/v1\n', ID: '${BASE}' })).toBe(
      '/v1/%24%7BBASE%7D/${OTHER}',
    );
  });

  test.each(['..', '.'])('the segment %s is a fault', (ID) =>
    expect(pathOf('http://h/a/${ID}/b', { ID })).toMatch(/path segment/),
  );
});

describe('faults in the inputs', () => {
  test('are all reported in one error, before anything is sent', async () => {
    const server = await serve();
    const inputs = {
      timeout: '5000',
      retries: 'many',
      password: 'hunter22',
      headers: 'oops-s3cret',
      'fail-on-status': '5xx',
      'expect-status': '200',
    };
    const run = await runAction({ url: server.url, 'expand-env': 'UNSET', ...inputs });
    expect(run.code).toBe(1);
    expect(run.errors).toHaveLength(1);
    const named = [...run.errors[0].matchAll(/^\(\d\) ([\w-]+):/gm)].map((match) => match[1]);
    expect(named.sort()).toEqual([
      'expand-env',
      'expect-status',
      'headers',
      'password',
      'retries',
      'timeout',
    ]);
    expect(run.log + run.summary).not.toMatch(/hunter22|s3cret/);
    expect(run.outputs).toMatchObject({
      ok: 'false',
      'error-kind': 'input',
      attempts: '0',
      'status-code': '',
      results: '[]',
    });
    expect(run.outputs['error-message']).not.toContain('\n');
    expect(server.connections).toBe(0);
  });

  const url = 'http://127.0.0.1:9/';
  test.each([
    [{}, /forks or Dependabot/],
    [{ url: 'example.test/hook' }, /no scheme. Put https:\/\/ in front/],
    [{ url: '/health' }, /start is missing/],
    [{ url: `${url}\n\n` }, /Line 2 is blank/],
    [{ url: `\n${url}\n` }, /Line 1 is blank/],
    [{ url: `${url}a ${url}b` }, /several URLs/],
    [{ url: `${url}\n`.repeat(1001) }, /1000 is the most/],
    [{ url: 'ftp://127.0.0.1' }, /not supported/],
    [{ url: 'tcp://127.0.0.1' }, /no port/],
    [{ url: 'tcp://127.0.0.1:9', body: 'x' }, /body: A tcp/],
    [{ url: 'tcp://127.0.0.1:9', expect: '$.a == 1' }, /no reply to check/],
    [{ url, headers: 'X-A: "a\\r\\nX-B: b"' }, /control character/],
    [{ url, headers: 'Content-Length: 3', body: 'four' }, /does not match/],
    [{ url, 'bearer-token': 'abcd', username: 'me' }, /one Authorization header/],
    [
      {
        url,
        sign: 'hmac-sha1',
        'sign-secret': 'key',
        'sign-headers': 'authorization: {hex}',
        username: 'me',
      },
      /one Authorization header/,
    ],
    [{ url, method: 'HEAD', body: 'x' }, /HEAD cannot carry/],
    [{ url, wait: '1m', retries: 2 }, /retries: It cannot be used together with wait/],
    [{ url, 'wait-interval': '2s' }, /needs wait/],
    [{ url, wait: '1m', 'wait-successes': 2, method: 'POST' }, /idempotency-key or retry-on: all/],
    [{ url, mask: 'token' }, /neither body nor a name in extract/],
  ])('%#: the message names the cause', async (inputs, cause) => {
    const run = await runAction(inputs);
    expect(run.outputs['error-kind']).toBe('input');
    expect(run.errors[0]).toMatch(cause);
  });
});

describe('the log', () => {
  const inputs = { body: '{"a": 1}', 'bearer-token': 'tok-12345', headers: 'X-Api-Key: k1\nX-Team: web' };

  test('a dry run prints the request, redacted, and sends nothing', async () => {
    const server = await serve();
    const run = await runAction({ url: `${server.url}/hook`, 'dry-run': 'yes', ...inputs });
    expect(run.log).toContain(`Would send POST ${server.url}/hook\n`);
    expect(run.log).toContain('> X-Api-Key: ***\n> X-Team: web\n> Authorization: Bearer ***');
    expect(run.log).toContain('> {"a": 1}');
    expect(run.outputs).toMatchObject({ ok: 'true', attempts: '0' });
    expect(server.connections).toBe(0);
  });

  test('quiet prints nothing for a pass, and debug mode prints both ways', async () => {
    expect((await sent({ ...inputs, log: 'quiet' })).run.log).toBe('');
    expect((await sent(inputs, { env: { RUNNER_DEBUG: '1' } })).run.log).toMatch(
      /> X-Team: web\n[^]*> \{"a": 1\}\n< 200 OK\n[^]*< ok\n/,
    );
  });

  test.each([
    [
      401,
      { 'WWW-Authenticate': 'Bearer realm="ci"' },
      /WWW-Authenticate: Bearer realm="ci"\. No credentials were sent.*empty text/,
    ],
    [405, { Allow: 'POST' }, /Allow: POST/],
  ])('a %d is one error that says what to do, and then the reply', async (status, headers, advice) => {
    const server = await serve(() => ({ status, headers, body: 'word '.repeat(5000) }));
    const run = await runAction({ url: server.url });
    expect(run.errors).toEqual([expect.stringMatching(advice)]);
    expect(run.errors[0]).toContain(`GET ${server.url} failed: answered ${status}`);
    expect(run.log.split('\n').at(-1)).toMatch(/^\| (word ){800,820}word…$/);
    expect(run.outputs).toMatchObject({
      'error-kind': 'status',
      'status-code': String(status),
      body: 'word '.repeat(5000),
    });
  });

  test.each([
    { 'fail-on-status': 'false' },
    { 'fail-on-status': 'not 404' },
    { 'expect-status': '200, 404' },
  ])('a 404 that %j lets pass shows its reply', async (allowing) => {
    const server = await serve(() => ({ status: 404, body: 'gone' }));
    const run = await runAction({ url: server.url, ...allowing });
    expect(run.code).toBe(0);
    expect(run.log).toContain('| gone');
  });

  test('expect-status fails a 200 that it does not list', async () => {
    expect((await runAction({ url: (await serve()).url, 'expect-status': 201 })).outputs['error-kind']).toBe(
      'status',
    );
  });
});

test('a header goes out as UTF-8 beside Expect too', async () => {
  const { headers } = await sent({ body: 'x', headers: 'Expect: 100-continue\nX-Name: Zoë' });
  expect(Buffer.from(headers['x-name'], 'latin1').toString()).toBe('Zoë');
});

test("the YAML library's own switches print nothing", async () => {
  const env = { LOG_TOKENS: '1', LOG_STREAM: 'deploys' };
  const { run } = await sent({ 'body-mode': 'json', body: 'note: private' }, { env });
  expect(run.stdout).not.toContain('private');
});

test('ordinary words do not become masks for the whole job', async () => {
  const headers = { 'Set-Cookie': ['env=production', 'rel=2024.11.05', 'sid=k3x9w2m7'] };
  const { url } = await serve(() => ({ headers }));
  const run = await runAction({ url, username: 'deploy', headers: 'X-Auth-Type: none\nX-Auth-User: admin' });
  expect(run.masks).toEqual([btoa('deploy:'), 'k3x9w2m7']);
});

test('a path that the server echoes is hidden, even if it is made of plain words', async () => {
  const server = await serve(({ url }) => ({ status: 404, body: `Cannot GET ${url}` }));
  const url = `${server.url}/open/sesame`;
  expect((await runAction({ url }, { secrets: [url] })).log).toContain('| Cannot GET ***');
});
