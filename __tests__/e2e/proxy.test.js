import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { preloading } from '../support/preload.js';
import { NODES, runAction } from '../support/run.js';
import { freePort, serve, serveSocket } from '../support/servers.js';
import { serveProxy } from '../transport/proxy-server.js';

const root = makeAuthority();
const leaf = makeCertificate({ issuer: root, names: ['app.test', '127.0.0.1'] });
const client = makeCertificate({ name: 'deployer', issuer: root });
const TRUSTING = { 'ca-cert': root.cert };
const TWICE = { retries: 1, 'retry-delay': '1ms' };
const SCHEMES = ['http', 'https'];

/** `app.test` over both schemes, and the only proxy that knows where it is. */
async function network({ answer, site = leaf, ...options } = {}) {
  const servers = { http: await serve(answer), https: await serve(answer, { tls: site }) };
  const proxy = await serveProxy({ 'app.test:80': servers.http, 'app.test:443': servers.https }, options);
  return { ...servers, proxy };
}

describe.each(NODES)('on %s', (_, node) => {
  test.each([
    ['an http', undefined],
    ['an https', leaf],
  ])('%s proxy forwards HTTP and tunnels HTTPS, and alone sees its credentials', async (_, tls) => {
    const { proxy, http, https } = await network({ tls });
    const inputs = {
      url: 'http://app.test//a?b=%2f\nhttps://app.test/c',
      body: 'payload',
      'bearer-token': 'the-token',
      proxy: proxy.url.replace('//', '//name:p%40ss-word@'),
      concurrency: 1,
      log: 'verbose',
    };
    const { errors, log, stderr, masks } = await runAction({ ...inputs, ...TRUSTING }, { node });
    expect([errors, stderr]).toEqual([[], '']);
    expect(proxy.lines()).toEqual(['POST http://app.test//a?b=%2f', 'CONNECT app.test:443']);
    const login = btoa('name:p@ss-word');
    for (const { headers } of proxy.seen) expect(headers['proxy-authorization']).toBe(`Basic ${login}`);
    expect(proxy.seen[1].headers.authorization).toBeUndefined();
    expect(https.requests[0].headers['proxy-authorization']).toBeUndefined();
    expect([http.requests[0].text, https.requests[0].text]).toEqual(['payload', 'payload']);
    expect(masks).toEqual(expect.arrayContaining(['p@ss-word', login]));
    expect(log).not.toContain('ss-word');
  });

  test('the client certificate, the timing and the certificate output work through a tunnel', async () => {
    const { proxy } = await network({ site: { ...leaf, ca: root.cert, requestCert: true } });
    const identity = { 'client-cert': client.cert, 'client-key': client.key };
    const inputs = { url: 'https://app.test', proxy: proxy.url, ...TRUSTING, ...identity };
    const { outputs } = await runAction(inputs, { node });
    expect(JSON.parse(outputs.certificate).names).toContain('app.test');
    const { dns, connect, tls, ttfb, total } = JSON.parse(outputs.timing);
    expect([dns, connect, tls, ttfb, total].sort((a, b) => a - b)).toEqual([dns, connect, tls, ttfb, total]);
    expect(connect).toBeGreaterThan(0);
  });

  test.each([
    [{}, 'tls'],
    [{ ...TRUSTING, 'tls-min-version': '1.3' }, 'tls'],
    [{ insecure: true }, ''],
  ])("the target's TLS is judged through a tunnel (%#)", async (inputs, kind) => {
    const { proxy } = await network({ site: { ...leaf, maxVersion: 'TLSv1.2' } });
    const { outputs } = await runAction({ url: 'https://app.test', proxy: proxy.url, ...inputs }, { node });
    expect(outputs['error-kind']).toBe(kind);
    expect(outputs['error-message']).not.toContain('proxy');
  });

  test.each(SCHEMES)("a proxy's rejected certificate is named and not retried (%s)", async (scheme) => {
    const { proxy } = await network({ tls: leaf });
    const { outputs } = await runAction(
      { url: `${scheme}://app.test`, proxy: proxy.url, ...TWICE },
      { node },
    );
    expect(outputs).toMatchObject({ 'error-kind': 'tls', attempts: '1' });
    expect(outputs['error-message']).toMatch(/the proxy cannot be used: the certificate.*ca-cert/);
    expect(proxy.seen).toEqual([]);
  });
});

describe('a fault of the proxy', () => {
  test.each([
    ['http', 407, '', /wants credentials \(407\)/],
    ['https', 407, 'name:wrong@', /refused the credentials with 407/],
    ['https', 401, 'name:wrong@', /refused the credentials with 401/],
    ['https', 403, '', /refused the tunnel with 403/],
  ])('%s refused with %i counts as not sent', async (scheme, status, login, message) => {
    const { proxy } = await network({ refuse: () => status });
    const { outputs } = await runAction({
      url: `${scheme}://app.test`,
      body: 'payload',
      proxy: `${login}127.0.0.1:${proxy.port}`,
      'fail-on-status': 'none',
      ...TWICE,
    });
    expect(outputs).toMatchObject({ 'error-kind': 'proxy', attempts: '2', 'status-code': '', body: '' });
    expect(outputs['error-message']).toMatch(message);
  });

  test('a POST arrives once when the second tunnel opens', async () => {
    const { proxy, https } = await network({ refuse: ({ number }) => (number === 1 ? 503 : undefined) });
    const inputs = { url: 'https://app.test', body: 'payload', proxy: proxy.url, ...TRUSTING, ...TWICE };
    expect([(await runAction(inputs)).code, https.requests.length]).toEqual([0, 1]);
  });

  test('a 502 to a forwarded POST may have arrived', async () => {
    const { proxy } = await network({ refuse: () => 502 });
    const { outputs } = await runAction({ url: 'http://app.test', body: 'payload', proxy: proxy.url });
    expect(outputs).toMatchObject({ 'error-kind': 'status', attempts: '1' });
  });

  test.each(SCHEMES)('a closed port is named with its variable (%s)', async (scheme) => {
    const env = { [`${scheme}_proxy`]: `127.0.0.1:${await freePort()}` };
    const { outputs } = await runAction({ url: `${scheme}://app.test`, retries: 0 }, { env });
    expect(outputs['error-kind']).toBe('proxy');
    expect(outputs['error-message']).toContain(`${scheme}_proxy cannot be used: the connection was refused`);
  });

  test.each([
    ['closes', (socket) => socket.end()],
    ['resets', (socket) => socket.resetAndDestroy()],
    ['is no HTTP', (socket) => socket.write('SSH-2.0\r\n\r\n')],
    ['garbles its headers', (socket) => socket.write('HTTP/1.1 200 OK\r\nnonsense\r\n\r\n')],
  ])('one that %s fails the tunnel', async (_, answer) => {
    const { url } = await serveSocket((socket) => socket.once('data', () => answer(socket)));
    const { outputs } = await runAction({ url: 'https://app.test', proxy: url, retries: 0 });
    expect(outputs['error-kind']).toBe('proxy');
  });

  test.each(['connect-timeout', 'timeout', 'total-timeout'])('%s ends a stalled tunnel', async (limit) => {
    const { url } = await serveSocket(() => {});
    const { outputs } = await runAction({
      url: 'https://app.test',
      proxy: url,
      retries: 0,
      [limit]: '300ms',
    });
    expect(outputs['error-kind']).toBe('timeout');
    expect(outputs['error-message']).toContain(` ${limit} (300`);
  });
});

describe('which proxy is used', () => {
  test("each scheme's variable, also after a redirect", async () => {
    const answer = ({ url }) =>
      url === '/' ? { status: 301, headers: { Location: 'https://app.test/s' } } : {};
    const [first, second] = [await network({ answer }), await network({ answer })];
    const env = { http_proxy: first.proxy.url, HTTPS_PROXY: second.proxy.url };
    expect((await runAction({ url: 'http://app.test', ...TRUSTING }, { env })).code).toBe(0);
    expect(first.proxy.lines()).toEqual(['GET http://app.test/']);
    expect(second.proxy.lines()).toEqual(['CONNECT app.test:443']);
  });

  test.each([
    ['no_proxy', 'http://app.test', {}, { no_proxy: 'other.test, .test' }],
    ['proxy: none', 'http://app.test', { proxy: 'None' }, {}],
    ['loopback', 'http://localhost', {}, {}],
    ['tcp://', 'tcp://app.test', {}, {}],
  ])("%s goes around the environment's", async (_, origin, inputs, env) => {
    const { proxy, http } = await network();
    const { code } = await runAction(
      { url: `${origin}:${http.port}`, resolve: 'app.test:*:127.0.0.1', ...inputs },
      { env: { all_proxy: proxy.url, ...env } },
    );
    expect([code, proxy.connections]).toEqual([0, 0]);
  });

  test('the input applies to loopback and to tcp://, whatever no_proxy says', async () => {
    const server = await serve();
    const place = `127.0.0.1:${server.port}`;
    const proxy = await serveProxy({ [place]: server });
    const inputs = { url: `http://${place}\ntcp://${place}`, proxy: proxy.url, concurrency: 1 };
    expect((await runAction(inputs, { env: { no_proxy: '*' } })).code).toBe(0);
    expect(proxy.lines()).toEqual([`GET http://${place}/`, `CONNECT ${place}`]);
  });

  test.each(SCHEMES)('with resolve, the proxy is asked for a tunnel to that address (%s)', async (scheme) => {
    const server = (await network())[scheme];
    const proxy = await serveProxy({ '[::1]:8080': server });
    const inputs = { url: `${scheme}://app.test:8080`, resolve: 'app.test:8080:[::1]', proxy: proxy.url };
    expect((await runAction({ ...inputs, ...TRUSTING })).code).toBe(0);
    expect(proxy.lines()).toEqual(['CONNECT [::1]:8080']);
    expect(server.requests[0].headers.host).toBe('app.test:8080');
  });
});

test('a plain request loads no code for proxies, cookies or certificates', async () => {
  const env = preloading(`process.on('exit', () => {
    const code = Object.keys(require.cache).slice(1).map((file) => require('fs').readFileSync(file)).join();
    console.log('loaded:', ['Proxy-Authorization', 'hostOnly', 'DEK-Info'].filter((mark) => code.includes(mark)).join());
  })`);
  const { proxy, http } = await network({ answer: () => ({ headers: { 'Set-Cookie': 'a=1' } }) });
  expect((await runAction({ url: http.url, body: '{}' }, { env })).stdout).toMatch(/^loaded: $/m);
  const all = { url: 'https://app.test', proxy: proxy.url, 'cookie-jar': 'jar', ...TRUSTING };
  expect((await runAction(all, { env })).stdout).toContain('loaded: Proxy-Authorization,hostOnly,DEK-Info');
});
