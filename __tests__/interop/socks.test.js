import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { preloading } from '../support/preload.js';
import { describeWith, startDaemon } from '../support/programs.js';
import { NODES, runAction } from '../support/run.js';
import { freePort, serve, serveSocket } from '../support/servers.js';
import { serveProxy } from '../transport/proxy-server.js';

const once = (inputs, options) => runAction({ retries: 0, ...inputs }, options);

describeWith(['microsocks'], 'microsocks', () => {
  let place;
  const LOGIN = 'name:p%40ss-word@';

  beforeAll(async () => {
    const port = await freePort();
    await startDaemon('microsocks', ['-i', '127.0.0.1', '-p', port, '-u', 'name', '-P', 'p@ss-word'], port);
    place = `127.0.0.1:${port}`;
  });

  test.each(NODES)('carries HTTP and HTTPS on %s, from the environment and by resolve', async (_, node) => {
    const root = makeAuthority();
    const [plain, secure] = [
      await serve(),
      await serve(undefined, { tls: makeCertificate({ name: 'app.test', issuer: root }) }),
    ];
    const url = `http://app.test:${plain.port}/a\nhttps://app.test:${secure.port}/b`;
    const inputs = {
      url,
      body: 'payload',
      resolve: 'app.test:*:::1,127.0.0.1',
      'ca-cert': root.cert,
      log: 'verbose',
    };
    const through = (login) => once(inputs, { node, env: { ALL_PROXY: `socks5h://${login}${place}` } });
    expect((await through('')).errors).toEqual([
      expect.stringMatching(/2 of 2.*proxy in ALL_PROXY wants credentials/),
    ]);
    const { errors, stderr, stdout, masks } = await through(LOGIN);
    expect([errors, stderr]).toEqual([[], '']);
    const requests = [...plain.requests, ...secure.requests];
    expect(requests.map(({ url, text, headers }) => [url, text, headers['proxy-authorization']])).toEqual([
      ['/a', 'payload', undefined],
      ['/b', 'payload', undefined],
    ]);
    expect(masks).toContain('p@ss-word');
    expect(stdout.replace(/^::add-mask::.*/gm, '')).not.toContain('ss-word');
  });

  test('a wrong password and a target that refuses are told apart', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const errorWith = async (login) => (await once({ url, proxy: `socks5://${login}${place}` })).outputs;
    expect(await errorWith('name:wrong-word@')).toMatchObject({
      'error-kind': 'proxy',
      'error-message': expect.stringMatching(/refused the credentials/),
    });
    expect((await errorWith(LOGIN))['error-message']).toMatch(/the target refused the connection/);
  });
});

test.each([
  ['socks5h', Buffer.from('\x03\x08app.test\0\x50')],
  ['socks5', Buffer.from([1, 127, 0, 0, 7, 0, 80])],
])(
  '%s:// asks for the name or its address, and a stall ends at connect-timeout',
  async (scheme, destination) => {
    const heard = [];
    const { port } = await serveSocket((socket) => {
      socket.once('data', () => socket.on('data', (chunk) => heard.push(chunk.subarray(3))).write('\x05\0'));
    });
    const env = preloading(
      `require('dns').lookup = (name, options, answer) => answer(null, [{ address: '127.0.0.7', family: 4 }]);`,
    );
    const { errors } = await once(
      { url: 'http://app.test', proxy: `${scheme}://127.0.0.1:${port}`, 'connect-timeout': '2s' },
      { env },
    );
    expect(errors).toEqual([expect.stringMatching(/connect-timeout .* through the proxy/)]);
    expect(heard).toEqual([destination]);
  },
);

test('an HTTP proxy that is named as a SOCKS one is told apart', async () => {
  const { port } = await serveProxy({});
  const { errors } = await once({ url: 'http://app.test', proxy: `socks5h://127.0.0.1:${port}` });
  expect(errors).toEqual([expect.stringMatching(/whether it is an http:\/\/ proxy/)]);
});
