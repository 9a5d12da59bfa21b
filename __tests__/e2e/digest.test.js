import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempFolder } from '../support/cleanup.js';
import { describeWith } from '../support/programs.js';
import { NODES, runAction, runProgram } from '../support/run.js';
import { inTurn, listen, serve } from '../support/servers.js';

const LOGIN = { username: 'deploy', password: 'pässword, "quoted"' };
const run = (step, options) => runAction({ ...LOGIN, 'auth-scheme': 'digest', ...step }, options);
const challenge = (value) => ({ status: 401, headers: { 'www-authenticate': value } });

function fieldsOf({ headers }) {
  const fields = (headers.authorization ?? '').matchAll(/([\w*]+)=(?:"([^"]*)"|([^,]*))/g);
  return Object.fromEntries([...fields].map(([, name, quoted, bare]) => [name, quoted ?? bare]));
}

/** Checks answers as RFC 7616 says, and refuses a count that it has seen. `taken` holds the requests that passed. */
async function serveDigest({
  algorithm = 'MD5',
  more = 'qop="auth"',
  realmOf = () => 'ci',
  answer = () => ({}),
  nonceOf = () => 'n/1=',
} = {}) {
  const name = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' }[
    algorithm.replace('-sess', '')
  ];
  const hash = (text) => createHash(name).update(text).digest('hex');
  const [taken, seen] = [[], new Set()];
  const server = await serve((request) => {
    const { username, nonce, nc, cnonce, response, opaque } = fieldsOf(request);
    const [realm, current] = [realmOf(request), nonceOf(taken)];
    let key = hash(`${LOGIN.username}:${realm}:${LOGIN.password}`);
    if (algorithm.endsWith('-sess')) key = hash(`${key}:${nonce}:${cnonce}`);
    const counted = more.includes('qop') ? `${nc}:${cnonce}:auth:` : '';
    const isRight =
      username === (more.includes('userhash') ? hash(`${LOGIN.username}:${realm}`) : LOGIN.username) &&
      response === hash(`${key}:${nonce}:${counted}${hash(`${request.method}:${request.url}`)}`) &&
      opaque === 'o' &&
      !seen.has(nonce + nc);
    if (isRight && nonce === current) {
      seen.add(nonce + nc);
      return answer({ ...request, number: taken.push(request) });
    }
    return challenge(
      `Basic realm="a, b", Digest realm="ci", nonce="x", algorithm=SHA-3, Digest realm="${realm}", nonce="${current}", opaque="o", algorithm=${algorithm}, stale=${isRight}, ${more}`,
    );
  });
  return Object.assign(server, { taken });
}

const FORMS = [
  ['MD5', ''],
  ['MD5', 'qop="auth-int, auth"'],
  ['MD5-sess', 'qop=auth'],
  ['SHA-256', 'qop="auth", userhash=true, charset=UTF-8'],
  ['SHA-256-sess', 'qop="auth"'],
  ['SHA-512-256', 'qop="auth"'],
];

test.each(FORMS)(
  'a POST is delivered once under %s with %j, among other challenges',
  async (algorithm, more) => {
    const { url, requests, taken } = await serveDigest({ algorithm, more });
    const { code, outputs } = await run({ url: `${url}/a b?c=d,e`, body: 'go' });
    expect([code, outputs.attempts, outputs.delivered]).toEqual([0, '1', 'yes']);
    expect([requests.length, taken.map(({ text }) => text)]).toEqual([2, ['go']]);
    expect(requests[0].headers).not.toHaveProperty('authorization');
  },
);

describeWith(['curl'], "the test's own server", () => {
  test.each(['MD5-sess', 'SHA-256-sess'])("takes curl's answer under %s", async (algorithm) => {
    const strict = await serveDigest({ algorithm, more: 'qop="auth", userhash=true' });
    // curl reads only the first Digest challenge of a header.
    const { url } = await serve(async (request) => {
      const reply = await fetch(strict.url, {
        headers: { authorization: request.headers.authorization ?? '' },
      });
      return reply.ok ? {} : challenge(reply.headers.get('www-authenticate').replace(/.*SHA-3, /, ''));
    });
    await runProgram('curl', ['--digest', '-u', `${LOGIN.username}:${LOGIN.password}`, url]);
    expect(strict.taken).toHaveLength(1);
  });
});

test.each(NODES)("the nonce count goes on over a gate's probes and its targets, on %s", async (_, node) => {
  const { url, requests, taken } = await serveDigest();
  const gate = { wait: '30s', 'wait-interval': '20ms', 'wait-successes': 3 };
  expect((await run({ url: `${url}/a\n${url}/b`, ...gate }, { node })).code).toBe(0);
  expect(taken.map((request) => Number(fieldsOf(request).nc)).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  expect(requests.length).toBeLessThanOrEqual(8);
});

test('a nonce that is stale at its first use, or later, is replaced without another attempt', async () => {
  let asked = 0;
  const nonceOf = (taken) => (++asked === 1 ? 'first' : `after-${taken.length}`);
  const { url, taken } = await serveDigest({ nonceOf, answer: inTurn({ status: 429 }, {}) });
  const { code, outputs } = await run({ url, method: 'POST', 'retry-delay': '10ms' });
  expect([code, outputs.attempts]).toEqual([0, '2']);
  expect(taken.map(fieldsOf)).toMatchObject([
    { nonce: 'after-0', nc: '00000001' },
    { nonce: 'after-1', nc: '00000001' },
  ]);
});

test('a server that calls every nonce stale is given up on', async () => {
  const { url, requests } = await serve(({ number }) => challenge(`Digest nonce="${number}", stale=true`));
  expect([(await run({ url })).outputs['status-code'], requests.length]).toEqual(['401', 3]);
});

test.each([1, 16])('each realm of an origin gets its own answer, %d at once', async (concurrency) => {
  const { url, taken } = await serveDigest({ realmOf: (request) => request.url });
  const urls = [...'abcdef'].map((path) => `${url}/${path}`).join('\n');
  expect([(await run({ url: urls, concurrency })).code, taken.length]).toEqual([0, 6]);
});

test('targets with one URL each answer the challenge that they got', async () => {
  const { url, requests } = await serve(async ({ headers, number }) => {
    if (headers.authorization) return {};
    while (requests.length < 8) await sleep(5);
    return challenge(`Digest nonce="backend-${number}", qop=auth`);
  });
  expect((await run({ url: Array(8).fill(url).join('\n') })).code).toBe(0);
  expect(new Set(requests.slice(8).map((request) => fieldsOf(request).nonce)).size).toBe(8);
});

test('a challenge that comes before the upload is read is answered with the whole body', async () => {
  const [cwd, sizes] = [tempFolder(), []];
  writeFileSync(join(cwd, 'build.bin'), Buffer.alloc(30_000_000));
  const server = http.createServer((request, response) => {
    if (!request.headers.authorization)
      return response.writeHead(401, { 'www-authenticate': 'Digest nonce="n"' }).flushHeaders();
    let size = 0;
    request
      .on('data', (chunk) => (size += chunk.length))
      .on('end', () => response.end(String(sizes.push(size))));
  });
  const { outputs } = await run({ url: (await listen(server)).url, 'body-file': 'build.bin' }, { cwd });
  expect([outputs.delivered, outputs.attempts, sizes]).toEqual(['yes', '1', [30_000_000]]);
});

test("one origin's challenge is not answered to another, and an untrusted origin gets no answer", async () => {
  const [app, open, other] = [await serveDigest(), await serve(), await serveDigest()];
  const moved = await serveDigest({ answer: () => ({ status: 302, headers: { location: other.url } }) });
  expect((await run({ url: `${app.url}\n${open.url}`, concurrency: 1 })).code).toBe(0);
  expect((await run({ url: moved.url })).errors.join()).toContain('trusted-origins');
  expect([...open.requests, ...other.requests].map(({ headers }) => headers.authorization)).toEqual([
    undefined,
    undefined,
  ]);
});

test('a wrong password ends after one answer, which is not shown', async () => {
  const { url, requests } = await serve((request) => ({
    ...challenge(`Digest nonce="${request.number}", qop=auth`),
    body: `refused ${fieldsOf(request).response} ${LOGIN.password}`,
  }));
  const { outputs, log, summary } = await run({ url, method: 'POST', log: 'verbose' });
  expect([outputs['status-code'], outputs.delivered, requests.length]).toEqual(['401', 'no', 2]);
  expect(log).toMatch(/Check the credentials/);
  for (const secret of [fieldsOf(requests[1]).response, LOGIN.password])
    expect(log + summary).not.toContain(secret);
});

test.each([
  ['Basic realm="ci"', 'status', /password was not sent/],
  ['Digest nonce="n", qop="auth-int"', 'auth', /form of Digest.*not supported/],
  ['Digest nonce="n", algorithm=constructor', 'auth', /form of Digest.*not supported/],
])('%s gets no answer', async (offer, kind, message) => {
  const { url, requests } = await serve(() => challenge(offer));
  const { outputs } = await run({ url, method: 'POST' });
  expect(outputs).toMatchObject({
    'error-kind': kind,
    delivered: 'no',
    'error-message': expect.stringMatching(message),
  });
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('credentials in the URL answer too, and are never sent as Basic', async () => {
  const { url, requests, taken } = await serveDigest();
  const login = `${LOGIN.username}:${encodeURIComponent(LOGIN.password)}`;
  await runAction({ url: url.replace('//', `//${login}@`), 'auth-scheme': 'digest' });
  expect([requests[0].headers.authorization, taken.length]).toEqual([undefined, 1]);
});

test('a name outside ASCII is encoded for a server that announces UTF-8', async () => {
  const { url, requests } = await serve(inTurn(challenge('Digest nonce="n", charset=UTF-8'), {}));
  await run({ url, username: 'Ja\u0308s n' });
  expect(fieldsOf(requests[1])['username*']).toBe("UTF-8''J%C3%A4s%20n");
});

test.each([
  [{ username: '', password: '' }, /auth-scheme: digest needs username/],
  [
    { sign: 'hmac-sha256', 'sign-secret': 'a-key', 'sign-query': 'sig: {hex}' },
    /sign-query: It cannot be used/,
  ],
])('%j sends nothing', async (inputs, fault) => {
  const server = await serve();
  const { errors } = await run({ url: server.url, ...inputs });
  expect([errors.join(), server.connections]).toEqual([expect.stringMatching(fault), 0]);
});
