import { http } from '../../src/transport/http/http.ts';
import { parseUrl } from '../../src/request/address.ts';
import { Trust } from '../../src/transport/tls/trust.ts';
import { Trace } from '../../src/transport/trace.ts';
import { serveSocket } from '../support/servers.js';

function get(url, onReply) {
  const network = {
    connectTimeout: 30_000,
    httpVersion: '1.1',
    overrides: new Map(),
    trust: new Trust({ insecure: false, minVersion: 'TLSv1.2' }),
    proxyFor: () => undefined,
  };
  const { address } = parseUrl(url, 'The URL');
  const request = { method: 'GET', address, headers: [], withIdentity: false, mayReuse: true };
  return http({ network, trace: new Trace(), signal: new AbortController().signal }, request, onReply);
}

test.each([
  'HTTP/1.1 200 OK\nContent-Length : 5\nA: b\n c\n\nhello',
  'HTTP/1.1 100 Continue\n\nHTTP/1.1 200 OK\r\nContent-Length: 5\r\nContent-Length:\r\n 05\r\n\r\nhello',
  'HTTP/1.1 200 OK\r\nContent-Length: 2\nTransfer-Encoding :\n chunked\n\r\n2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n',
])('%j is read whole, and fails wherever it is cut', async (reply) => {
  let length;
  const { url } = await serveSocket((socket) =>
    socket.once('data', () => socket.end(reply.slice(0, length))),
  );
  const passed = [];
  for (length = 0; length <= reply.length; length++) {
    let body = '';
    await get(url, ({ read }) => read((chunk) => (body += chunk))).then(
      () => passed.push([length, body]),
      ({ problem }) => expect(problem.name).toBe('closed'),
    );
  }
  expect(passed).toEqual([[reply.length, 'hello']]);
});

test('a reply that is left while it is being read has its connection closed, and the read fails', async () => {
  let closed, reading;
  const { url } = await serveSocket((socket) => {
    closed = new Promise((done) => socket.on('close', done));
    socket.once('data', () => socket.write('HTTP/1.1 200 OK\r\n\r\ndata: 1\n\n'));
  });
  await get(url, ({ read }) => new Promise((done) => (reading = read(done))));
  await closed;
  await expect(reading).rejects.toThrow('left unread');
});
