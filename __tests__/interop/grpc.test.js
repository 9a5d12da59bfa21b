import grpc from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { atEnd } from '../support/cleanup.js';
import { NODES, runAction } from '../support/run.js';
import { serveProxy } from '../transport/proxy-server.js';

const LONG_NAME = `shop.${'Very'.repeat(50)}Long`;
const STATUSES = { '': 'SERVING', 'shop.Cart': 'NOT_SERVING', [LONG_NAME]: 'SERVING' };

/** `seen` holds the metadata of each call. `refuse` may give a status to end a call with. */
async function startGrpc({
  credentials = grpc.ServerCredentials.createInsecure(),
  hasHealth = true,
  refuse,
} = {}) {
  const seen = [];
  const record = (_, call) =>
    new grpc.ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMetadata(metadata, next) {
            seen.push(metadata.getMap());
            return refuse ? call.sendStatus(refuse(seen.at(-1))) : next(metadata);
          },
        }),
    });
  const server = new grpc.Server({ interceptors: [record] });
  if (hasHealth) new HealthImplementation(STATUSES).addToServer(server);
  const port = await new Promise((done, fail) => {
    server.bindAsync('127.0.0.1:0', credentials, (error, bound) => (error ? fail(error) : done(bound)));
  });
  atEnd(() => server.forceShutdown());
  return { port, seen, url: `grpc://127.0.0.1:${port}` };
}

describe.each(NODES)('on %s', (_, node) => {
  test('SERVING passes, and the headers and the token go with the call', async () => {
    const { url, seen } = await startGrpc();
    const headers = 'X-Tenant: blue\nConnection: close';
    const inputs = { url: `${url}\n${url}/${LONG_NAME}`, headers, 'bearer-token': 'the-token' };
    const { errors, warnings, stderr } = await runAction(inputs, { node });
    expect([errors, warnings, stderr]).toEqual([[], [], '']);
    const metadata = {
      authorization: 'Bearer the-token',
      'x-tenant': 'blue',
      'user-agent': expect.stringMatching(/^hookline/),
    };
    expect(seen).toEqual([metadata, metadata]);
  });

  test('grpcs:// takes ca-cert and client-cert, and both schemes go through a proxy', async () => {
    const root = makeAuthority();
    const [leaf, client] = ['api.test', 'gate'].map((name) => makeCertificate({ name, issuer: root }));
    const pair = { cert_chain: Buffer.from(leaf.cert), private_key: Buffer.from(leaf.key) };
    const secure = await startGrpc({
      credentials: grpc.ServerCredentials.createSsl(Buffer.from(root.cert), [pair], true),
    });
    const proxy = await serveProxy({ 'api.test:443': secure, 'api.test:80': await startGrpc() });
    const inputs = { url: 'grpcs://api.test:443\ngrpc://api.test:80', proxy: proxy.url, retries: 0 };
    const identity = { 'client-cert': client.cert, 'client-key': client.key };
    expect((await runAction({ ...inputs, ...identity, 'ca-cert': root.cert }, { node })).errors).toEqual([]);
    expect((await runAction({ ...inputs, ...identity }, { node })).outputs['error-kind']).toBe('tls');
    const { errors } = await runAction({ url: secure.url, retries: 0 }, { node });
    expect(errors).toEqual([expect.stringContaining('needs grpcs://')]);
  });
});

test.each([
  ['/shop.Cart', {}, /gRPC is not ready \(NOT_SERVING\)/],
  ['/shop.Typo', {}, /NOT_FOUND.*does not know the service/],
  ['', { hasHealth: false }, /UNIMPLEMENTED.*has no grpc.health.v1.Health/],
  [
    '',
    { refuse: ({ authorization }) => ({ code: 16, details: `bad ${authorization}` }) },
    /UNAUTHENTICATED \(bad Bearer \*\*\*\)/,
  ],
])('the path "%s" with %j is not ready', async (path, options, error) => {
  const { url } = await startGrpc(options);
  const { outputs, code } = await runAction({
    url: url + path,
    'bearer-token': 'the/token+0123',
    retries: 0,
  });
  expect([code, outputs['error-kind'], outputs['error-message']]).toEqual([
    1,
    'not-ready',
    expect.stringMatching(error),
  ]);
});
