import http2 from 'node:http2';
import { startIssuer } from '../auth/issuer.js';
import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { runAction, runCli } from '../support/run.js';
import { freePort, inTurn, listen, serve } from '../support/servers.js';
import { serveProxy } from '../transport/proxy-server.js';

const SECRET = 'Zq8-the client&secret';
const grant = ({ number }) => ({ body: { access_token: `access-token-${number}`, expires_in: 3600 } });
const formOf = ({ text }) => [...new URLSearchParams(text)];
const bearers = ({ requests }) => requests.map(({ headers }) => headers.authorization);

test("one token serves every target and attempt, and the service gets none of the step's request", async () => {
  const [service, app] = [await serve(grant), await serve(inTurn({ status: 429 }, {}))];
  const step = {
    url: `${app.url}/a\n${app.url}/b`,
    body: 'a=1',
    headers: 'X-Api-Key: for-the-app',
    query: 'q: 1',
  };
  const { code, masks } = await runAction({ ...step, 'token-url': service.url, 'retry-delay': '10ms' });
  expect([code, bearers(app)]).toEqual([0, Array(3).fill('Bearer access-token-1')]);
  expect(masks).toContain('access-token-1');
  expect(service.requests).toMatchObject([
    { method: 'POST', url: '/', text: 'grant_type=client_credentials' },
  ]);
  expect(service.requests[0].headers).not.toHaveProperty('x-api-key');
});

test.each([
  ['pairs', 'grant_type: swap\r\nsubject_token: {OIDC}\r\nnote: ${NOTE}'],
  ['an encoded line', 'grant_type=swap&subject_token={oidc}&note=${NOTE}'],
  ['JSON', '{"grant_type": "swap", "subject_token": "{oidc}", "note": "${NOTE}"}'],
])("the job's token goes only where {oidc} was typed, in %s", async (_, params) => {
  const [issuer, service, app] = [await startIssuer(), await serve(grant), await serve()];
  const step = {
    url: app.url,
    'token-url': '${BASE}/${NOTE}',
    'token-params': params,
    'oidc-audience': 'sts',
  };
  const env = { ...issuer.env, BASE: service.url, NOTE: '{oidc}&a=b' };
  expect(await runAction({ ...step, 'expand-env': 'BASE, NOTE' }, { env })).toMatchObject({
    code: 0,
    warnings: [],
  });
  expect(service.requests[0].url).toBe('/%7Boidc%7D%26a%3Db');
  expect(formOf(service.requests[0])).toEqual([
    ['grant_type', 'swap'],
    ['subject_token', issuer.tokens[0]],
    ['note', env.NOTE],
  ]);
  expect(bearers(app)).toEqual(['Bearer access-token-1']);
});

test.each([1, '1'])('expires_in of %j renews the token in a gate', async (seconds) => {
  const service = await serve(inTurn({ body: { access_token: 'short-lived', expires_in: seconds } }, grant));
  const app = await serve(({ headers }) => ({ status: headers.authorization.includes('short') ? 503 : 200 }));
  const gate = { wait: '20s', 'wait-interval': '100ms', 'wait-successes': 3 };
  const { code } = await runAction({ url: app.url, 'token-url': service.url, ...gate });
  expect([code, service.requests.length]).toEqual([0, 2]);
});

test('a service that fails once is asked again, and the POST is sent once', async () => {
  const [service, app] = [await serve(inTurn({ status: 503 }, grant)), await serve()];
  await runAction({ url: app.url, method: 'POST', 'token-url': service.url, 'retry-delay': '10ms' });
  expect(bearers(app)).toEqual(['Bearer access-token-2']);
});

test.each([
  [{ body: { error: 'bad_code' } }, /sent no token: "bad_code"\. Check token-params/],
  [{ status: 400, body: { error: 'long '.repeat(999), error_description: 7 } }, /"(long ){1,20}…"/],
  [{ status: 401, body: 'no' }, /answered 401.*client's id and secret/],
  [{ status: 404 }, /answered 404.*is the token endpoint/],
  [{ status: 500 }, /answered 500.*may be down/],
  [{ body: '<html>' }, /sent no token\. Check that token-url/],
  [{ body: { access_token: 'one\r\nX-Evil: 1' } }, /sent no token/],
])('reply %# from the service fails as auth, and nothing is sent', async (reply, message) => {
  const [service, app] = [await serve(() => reply), await serve()];
  const { outputs } = await runAction({ url: app.url, 'token-url': service.url, retries: 0 });
  expect(outputs).toMatchObject({
    'error-kind': 'auth',
    'status-code': '',
    delivered: 'no',
    'error-message': expect.stringMatching(message),
  });
  expect(app.connections).toBe(0);
});

test('a service elsewhere that speaks only HTTP/2 is said not to take http-version', async () => {
  const [service, app] = [await listen(http2.createServer()), await serve()];
  const { outputs } = await runAction({ url: app.url, 'token-url': service.url, 'http-version': 2 });
  expect(outputs['error-message']).toMatch(/only HTTP\/2.*but not insecure, http-version/);
});

test('a service that is not there is named, and a silent one is ended by timeout', async () => {
  const step = { url: (await serve()).url, retries: 0 };
  const gone = await runAction({ ...step, 'token-url': `http://127.0.0.1:${await freePort()}` });
  expect(gone.outputs['error-message']).toMatch(/token-url cannot be reached: .*refused/);
  const silent = await runAction({ ...step, 'token-url': (await serve(() => {})).url, timeout: '500ms' });
  expect(silent.outputs['error-message']).toContain('while fetching the access token');
});

test.each([302, 307])('a %d from the service is not followed', async (status) => {
  const other = await serve(grant);
  const service = await serve(() => ({ status, headers: { location: other.url } }));
  const step = {
    url: other.url,
    'token-url': service.url,
    'trusted-origins': other.url,
    'post-302': 'resend',
  };
  expect((await runAction(step)).errors.join()).toContain('Set token-url to the final URL');
  expect(other.connections).toBe(0);
});

test.each([0, 275, 290])(
  'no secret is shown that the service echoes after %d characters',
  async (padding) => {
    const secrets = [SECRET, 'Zq8basicPassword', 'Zq8tenant0123'];
    const issuer = await startIssuer();
    for (const echo of [() => secrets.join(' '), () => issuer.tokens.at(-1), ({ text }) => text]) {
      const service = await serve((request) => ({
        status: 400,
        body: { error: 'invalid_grant', error_description: `${'x'.repeat(padding)} ${echo(request)}` },
      }));
      const { stdout, stderr } = await runCli(
        ['http://127.0.0.1:9/', '--oidc-audience', 'sts', '--log', 'verbose'],
        {
          env: {
            ...issuer.env,
            HOOKLINE_TOKEN_URL: `${service.url.replace('//', `//id:${secrets[1]}@`)}/${secrets[2]}/token`,
            HOOKLINE_TOKEN_PARAMS: `client_secret: ${SECRET}\nassertion: {oidc}`,
          },
        },
      );
      expect(stderr).toContain('invalid_grant');
      expect(stdout + stderr).not.toMatch(/Zq8|eyJ/);
    }
  },
);

test("a service's error cannot run a workflow command", async () => {
  const service = await serve(() => ({
    status: 400,
    body: { error: 'a\n::warning::forged ##[warning]forged' },
  }));
  const { warnings, errors } = await runAction({ url: service.url, 'token-url': service.url });
  expect([warnings, errors]).toEqual([[], [expect.stringContaining('forged')]]);
});

test.each([
  [{ 'oidc-audience': 'sts' }, /oidc-audience: With token-url.*\{oidc\}/],
  [{ 'token-params': 'assertion: {oidc}' }, /token-params: It uses \{oidc\}, but oidc-audience is empty/],
  [{ 'token-url': '', 'token-params': 'a: b' }, /token-params: It needs token-url/],
  [{ 'token-url': 'tcp://127.0.0.1:9' }, /token-url: It is not an HTTP URL/],
  [{ 'token-url': '/token' }, /token-url: The URL has no scheme/],
  [{ 'bearer-token': 'a-token' }, /token-url: It cannot be used together with bearer-token/],
  [{ username: 'id', password: 'a-secret' }, /client's id and secret in token-params/],
])('%j is an input fault', async (inputs, fault) => {
  const [issuer, server] = [await startIssuer(), await serve()];
  const { outputs, errors } = await runAction(
    { url: server.url, 'token-url': server.url, ...inputs },
    { env: issuer.env },
  );
  expect([outputs['error-kind'], errors.join()]).toEqual(['input', expect.stringMatching(fault)]);
  expect(server.connections + issuer.requests.length).toBe(0);
});

test('a dry run fetches no token, and warns of an empty secret', async () => {
  const server = await serve();
  const step = {
    url: server.url,
    'token-url': server.url,
    'token-params': 'client_secret:',
    'dry-run': true,
  };
  const { code, warnings } = await runAction(step);
  expect([code, server.connections, warnings]).toEqual([
    0,
    0,
    [expect.stringContaining('client_secret is empty')],
  ]);
});

describe('how the service is reached', () => {
  const authority = makeAuthority();
  const tls = {
    ...makeCertificate({ issuer: authority }),
    ca: authority.cert,
    requestCert: true,
    rejectUnauthorized: false,
  };
  const client = makeCertificate({ issuer: authority });
  const identity = { 'client-cert': client.cert, 'client-key': client.key };
  const sawIdentity = ({ requests }) => requests.map(({ socket }) => socket.authorized);

  test("on the target's origin, as the target is", async () => {
    const app = await serve(grant, { tls });
    const url = `https://app.test:${app.port}`;
    const step = { url, 'token-url': `${url}/token`, insecure: true, resolve: '*:*:127.0.0.1', ...identity };
    expect([(await runAction(step)).code, sawIdentity(app)]).toEqual([0, [true, true]]);
  });

  test('elsewhere, verified and not through the proxy input', async () => {
    const [service, app] = [await serve(grant, { tls }), await serve()];
    const proxy = await serveProxy({ 'app.test:80': app });
    const step = { url: 'http://app.test/', 'token-url': service.url, insecure: true, proxy: proxy.url };
    expect([(await runAction(step)).outputs['error-kind'], service.requests.length]).toEqual(['auth', 0]);
    expect((await runAction({ ...step, 'ca-cert': authority.cert })).code).toBe(0);
    expect(proxy.lines()).toEqual(['GET http://app.test/']);
  });

  test('with the client certificate only if it is in trusted-origins', async () => {
    const [service, app] = [await serve(grant, { tls }), await serve()];
    const step = { url: app.url, 'token-url': service.url, 'ca-cert': authority.cert, ...identity };
    await runAction(step);
    await runAction({ ...step, 'trusted-origins': service.url });
    expect(sawIdentity(service)).toEqual([false, true]);
  });
});
