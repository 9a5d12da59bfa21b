import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { startNginx } from '../support/nginx.js';
import { describeWith } from '../support/programs.js';
import { NODES, runAction } from '../support/run.js';
import { serve } from '../support/servers.js';
import { serveProxy } from '../transport/proxy-server.js';

describeWith(['nginx-light'], 'nginx on a Unix socket', () => {
  const [folder, root] = [tempFolder(), makeAuthority()];
  const [plain, secure] = [join(folder, 'plain'), join(folder, 'secure')];
  let other;

  beforeAll(async () => {
    other = await serve(() => ({ body: 'over TCP' }));
    const { certFile, keyFile } = makeCertificate({ name: 'app.test', issuer: root });
    await startNginx({
      site: `listen unix:${plain}; listen unix:${secure} ssl; ssl_certificate ${certFile}; ssl_certificate_key ${keyFile};
        location / { return 200 "$request_method $scheme://$host$request_uri $remote_addr"; }
        location /here { return 307 /there; }
        location /away { return 307 ${other.url}; }`,
    });
  });

  test.each(NODES)('is reached on %s with no proxy and no DNS, also over TLS', async (_, node) => {
    const proxy = await serveProxy({});
    const options = { node, cwd: folder, env: { all_proxy: proxy.url } };
    const first = await runAction(
      { url: 'http://app.test/here', body: 'x', 'unix-socket': 'plain' },
      options,
    );
    expect(first.outputs.body).toBe('POST http://app.test/there unix:');
    const inputs = { url: 'https://app.test/a?b', 'unix-socket': `unix://${secure}`, 'ca-cert': root.cert };
    expect((await runAction(inputs, options)).outputs.body).toBe('GET https://app.test/a?b unix:');
    expect(proxy.connections).toBe(0);
  });

  test("the certificate must be for the URL's host", async () => {
    const { outputs } = await runAction({
      url: 'https://other.test',
      'unix-socket': secure,
      'ca-cert': root.cert,
    });
    expect(outputs['error-kind']).toBe('tls');
  });

  test('a redirect to another origin leaves the socket', async () => {
    const { outputs } = await runAction({ url: 'http://127.0.0.1/away', 'unix-socket': plain });
    expect(outputs.body).toBe('over TCP');
  });

  test('the token service is not behind the socket, even on the same origin', async () => {
    const tokens = await serve(() => ({ body: { value: 'the-token' } }));
    const env = {
      ACTIONS_ID_TOKEN_REQUEST_URL: `${tokens.url}/?a=b`,
      ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'job-token',
    };
    const { outputs } = await runAction(
      { url: tokens.url, 'unix-socket': plain, 'oidc-audience': 'app' },
      { env },
    );
    expect([outputs.body, tokens.requests.length]).toEqual(['GET http://127.0.0.1/ unix:', 1]);
  });

  test("a short path is not refused for the length of the working folder's", async () => {
    const cwd = join(folder, 'd'.repeat(120));
    mkdirSync(cwd);
    const { errors } = await runAction(
      { url: 'http://app.test', 'unix-socket': 'none', retries: 0 },
      { cwd },
    );
    expect(errors).toEqual([expect.stringMatching(/does not exist/)]);
  });

  test.each([
    [{ 'unix-socket': 'none' }, 'connect', /the socket does not exist/],
    [{ 'unix-socket': 'x'.repeat(120) }, 'input', /longer than a socket's/],
    [{ 'unix-socket': 'tcp://127.0.0.1:2375' }, 'input', /must be one path/],
    [{ 'unix-socket': 'none', 'each-address': true }, 'input', /together with unix-socket/],
  ])('%j fails as %s', async (inputs, kind, error) => {
    const { outputs, errors } = await runAction({ url: 'http://app.test', retries: 0, ...inputs });
    expect([outputs['error-kind'], errors]).toEqual([kind, [expect.stringMatching(error)]]);
  });
});
