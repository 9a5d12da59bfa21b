import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/cleanup.js';
import { runAction } from '../support/run.js';
import { inTurn, serve, serveSocket } from '../support/servers.js';

test('a 408 is retried for a POST only if the request had not been sent whole', async () => {
  const acted = await serve(() => ({ status: 408 }));
  const run = await runAction({ url: acted.url, body: '{}', 'retry-delay': 0 });
  expect([acted.requests.length, run.errors]).toEqual([1, [expect.stringContaining('may have arrived')]]);

  const impatient = await serveSocket((socket) =>
    socket.once('data', () =>
      socket.pause().write('HTTP/1.1 408 Request Timeout\r\nContent-Length: 0\r\n\r\n'),
    ),
  );
  const file = join(tempFolder(), 'large.bin');
  writeFileSync(file, Buffer.alloc(64 * 2 ** 20));
  await runAction({ url: impatient.url, 'body-file': file, 'retry-delay': 0, retries: 1 });
  expect(impatient.connections).toBe(2);
});

test.each([
  ['www.shop.example', 'the same host name with www. in front'],
  ['eu.shop.example', 'the same host name with eu. in front'],
  ['login.example.net', 'http://login.example.net'],
])('a 308 to %s is told without the secret URL', async (host, words) => {
  const { port } = await serve(({ url }) => ({
    status: 308,
    headers: { Location: `http://${host}:${port}${url}` },
  }));
  const url = `http://shop.example:${port}/hooks/Zq81xT7pLm44`;
  const { log, errors } = await runAction({ url, body: '{}', resolve: '*:*:127.0.0.1' }, { secrets: [url] });
  expect(errors).toEqual([expect.stringContaining(`another origin, ${words}`)]);
  expect(log).not.toMatch(/shop\.example|Zq81xT7pLm44/);
});

test("a piece of the URL that is one of Hookline's own words does not spoil its sentences", async () => {
  const signing = { sign: 'hmac-sha256', 'sign-secret': 'a-key', 'sign-content': '{timestamp}{body}' };
  const { errors } = await runAction({ url: 'http://127.0.0.1:1/', query: 't: {timestamp}', ...signing });
  expect(errors).toEqual([expect.stringContaining('It uses {timestamp}')]);
});

test('an HTML error page is shown as its title and text', async () => {
  const head = `<head><style>${'a { color: red }'.repeat(1000)}</style><title>Bad gateway</title></head>`;
  const body = `<!DOCTYPE html><html>${head}<body><!-- <b> --><h1>Bad gateway</h1><p>No <b>app</b> &amp; no\n luck: s3cr3t-t0ken</p><script>if (a<b) x()</script></body></html>`;
  const { url } = await serve(() => ({ status: 400, headers: { 'Content-Type': 'text/html' }, body }));
  const { log, summary, outputs } = await runAction({ url, 'bearer-token': 's3cr3t-t0ken' });
  expect(log.split('\n').filter((line) => line.startsWith('|'))).toEqual([
    '| Bad gateway',
    '| No app & no luck: ***',
  ]);
  expect(summary).not.toContain('color');
  expect(outputs.body).toBe(body);
});

test('a header that came on a followed redirect is said to have', async () => {
  const { url } = await serve(inTurn({ status: 303, headers: { Location: '/b', 'X-Id': '7' } }, {}));
  expect((await runAction({ url, extract: 'id: header X-Id' })).errors[0]).toContain(
    'follow-redirects: false',
  );
});

test('only what names itself a credential becomes a mask for the whole job', async () => {
  const headers = {
    'X-OAuth-Scopes': 'repo, workflow',
    'X-Cache-Key': '/deploys/production',
    'X-Auth-Request-Email': 'ci@example.com',
    'GitHub-Authentication-Token-Expiration': '2030-01-01 00:00:00 UTC',
    'X-Auth-Token': 'n3w-t0ken-value',
  };
  const { url } = await serve(() => ({ headers }));
  expect((await runAction({ url, headers: 'X-Cache-Key: main-build-7' })).masks).toEqual(['n3w-t0ken-value']);
});

test('a server that wants Digest is named as such', async () => {
  const { url } = await serve(() => ({
    status: 401,
    headers: { 'WWW-Authenticate': 'Digest realm="a", nonce="b"' },
  }));
  expect((await runAction({ url, username: 'ann:password1' })).errors[0]).toContain('auth-scheme: digest');
});
