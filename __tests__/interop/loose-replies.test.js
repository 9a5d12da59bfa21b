import { setTimeout as sleep } from 'node:timers/promises';
import { describeWith } from '../support/programs.js';
import { NODES, runAction, runProgram } from '../support/run.js';
import { serveSocket } from '../support/servers.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const [SIZED, CHUNKED] = ['Content-Length: 5\r\n', 'Transfer-Encoding: chunked\r\n'];
const CHUNKS = '5\r\nhello\r\n0\r\n\r\n';

const answering = (reply) =>
  serveSocket((socket) => socket.once('data', () => socket.end(Buffer.from(reply, 'latin1'))));
const curl = (url) => runProgram('curl', ['-q', '--silent', url]);

describeWith(['curl'], 'a reply that is loosely written', () => {
  describe.each([
    ['bare line feeds', 'HTTP/1.1 200 OK\nX-Note: one\nContent-Length: 5\n\nhello', 'one'],
    ['a folded header', `${OK}X-Note: one\r\n\t two\r\n${SIZED}\r\nhello`, 'one two'],
    ['a blank before a colon', `${OK}X-Note : one\r\n${SIZED}\r\nhello`, 'one'],
    ['two equal lengths', `${OK}${SIZED}X-Note: one\r\n${SIZED}\r\nhello`, 'one'],
    ['a length beside chunks', `${OK}Content-Length: 2\r\n${CHUNKED}X-Note: one\r\n\r\n${CHUNKS}`, 'one'],
    ['an interim reply', `HTTP/1.1 103 Hints\nLink : </a>\n\n${OK}X-Note : \xc3\xa0\n${SIZED}\nhello`, 'à'],
  ])('with %s', (_, reply, note) => {
    test.each(NODES)('is read as curl reads it, on %s', async (_, node) => {
      const { url } = await answering(reply);
      const [{ outputs }, judge] = await Promise.all([runAction({ url }, { node }), curl(url)]);
      expect([judge.code, judge.stdout]).toEqual([0, 'hello']);
      expect([outputs.ok, outputs.body, JSON.parse(outputs.headers)['x-note']]).toEqual([
        'true',
        'hello',
        note,
      ]);
    });

    test('fails when it is cut, as it does with curl', async () => {
      const { url } = await answering(reply.slice(0, reply.indexOf('hello') + 4));
      const [{ outputs }, judge] = await Promise.all([runAction({ url, retries: 0 }), curl(url)]);
      expect([judge.code, outputs['error-kind']]).toEqual([18, 'network']);
      expect(outputs['error-message']).toContain('cut off');
    });
  });
});

test.each([
  ['a blank before its colon', `${OK}Content-Length : 9\r\n\r\nhello`],
  ['a folded value', `${OK}Content-Length:\r\n 9\r\n\r\nhello`],
  ['chunks that lack their last', `${OK}${SIZED}${CHUNKED}\r\n5\r\nhello\r\n`],
  ['a head that has no end', 'HTTP/1.1 200 OK\nContent-Length: 0\n'],
])('framing with %s still shows a cut', async (_, reply) => {
  const { outputs } = await runAction({ url: (await answering(reply)).url, retries: 0 });
  expect(outputs['error-message']).toMatch(/cut off|closed or reset/);
});

test('a head that comes a byte at a time is mended too', async () => {
  const { url } = await serveSocket((socket) =>
    socket.setNoDelay().once('data', async () => {
      for (const byte of '\r\nHTTP/1.1 200\r\nA : b\n c\r\nContent-Length: 2, 2\r\n\r\nhi')
        await sleep(2, socket.write(byte));
    }),
  );
  const { outputs } = await runAction({ url });
  expect([outputs.body, JSON.parse(outputs.headers)]).toEqual(['hi', { a: 'b c', 'content-length': '2' }]);
});

test.each([
  [
    'two lengths',
    `${OK}${SIZED}Content-Length: 4\r\n\r\nhello`,
    /line 3 of its head .* differs from another/,
  ],
  ['a length that is no number', `${OK}Content-Length: -5\r\n\r\nhello`, /line 2 .* not a number/],
  [
    'a length beside a coding',
    `${OK}${SIZED}Transfer-Encoding: gzip\r\n\r\nhello`,
    /line 3 .* other than chunked/,
  ],
  ['no colon', `${OK}A: b\r\nthe-secret-value\r\n\r\n`, /line 3 .* no colon/],
  ['a blank in a name', `${OK}Content Length: 9\r\n\r\nhello`, /line 2 .* no valid header name/],
  ['a bare carriage return', `${OK}A: b\rContent-Length: 9\r\n\r\nhello`, /line 2 .* control character/],
  ['no chunks', `${OK}${CHUNKED}\r\nhello`, /not in the chunks/],
  ['another protocol', 'SSH-2.0-the-secret-value', /first line is not a status line/],
])('a reply with %s is named, and not asked for again', async (_, reply, message) => {
  const server = await answering(reply);
  const { outputs, log } = await runAction({ url: server.url });
  expect([outputs['error-kind'], server.connections]).toEqual(['network', 1]);
  expect(outputs['error-message']).toMatch(message);
  expect(log).not.toContain('the-secret-value');
});

test.each([
  ['Latin-1', '\xe9', '%E9'],
  ['UTF-8', '\xc3\xa9', '%C3%A9'],
])('a Location and a cookie in %s go back as the same bytes', async (_, bytes, escaped) => {
  const requests = [];
  const redirect = `HTTP/1.1 302 Found\r\nLocation: /caf${bytes}?q=${bytes}\r\nSet-Cookie: a=caf${bytes}\r\n\r\n`;
  const { url } = await serveSocket((socket) =>
    socket.once('data', (request) => {
      socket.end(requests.push(request.toString('latin1')) === 1 ? redirect : `${OK}\r\n`, 'latin1');
    }),
  );
  await runAction({ url });
  expect(requests[1].split('\r\n')).toEqual(
    expect.arrayContaining([`GET /caf${escaped}?q=${escaped} HTTP/1.1`, `Cookie: a=caf${bytes}`]),
  );
});
