import { REQUEST_TOKEN, startIssuer } from '../auth/issuer.js';
import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { runAction } from '../support/run.js';
import { inTurn, serve } from '../support/servers.js';
import { serveProxy } from '../transport/proxy-server.js';

const AUDIENCE = 'https://deploy.example.test/a b&c';

const bearers = ({ requests }) =>
  requests.map(({ headers }) => headers.authorization.replace(/^Bearer /, ''));

test('the token is fetched once for the audience and is the bearer of every target and attempt', async () => {
  const [issuer, app] = [await startIssuer(), await serve(inTurn({ status: 503 }, {}))];
  const step = { url: `${app.url}/a\n${app.url}/b`, 'oidc-audience': AUDIENCE, 'retry-delay': '10ms' };
  expect((await runAction(step, { env: issuer.env })).code).toBe(0);
  expect(issuer.requests).toHaveLength(1);
  const query = new URL(issuer.requests[0].url, app.url).searchParams;
  expect(Object.fromEntries(query)).toEqual({ 'api-version': '2.0', audience: AUDIENCE });
  expect(bearers(issuer)).toEqual([REQUEST_TOKEN]);
  expect(bearers(app)).toEqual(Array(3).fill(issuer.tokens[0]));
});

test("the token service gets none of the step's own request", async () => {
  const [issuer, app] = [await startIssuer(), await serve()];
  const step = { url: app.url, 'oidc-audience': AUDIENCE, body: 'a=1', headers: 'X-Api-Key: for-the-app' };
  expect((await runAction(step, { env: issuer.env })).code).toBe(0);
  expect(issuer.requests).toMatchObject([{ method: 'GET', text: '' }]);
  expect(issuer.requests[0].headers).not.toHaveProperty('x-api-key');
});

test('the token is masked, and not shown when the receiver echoes it', async () => {
  const issuer = await startIssuer();
  const app = await serve(({ headers }) => ({ status: 401, body: `refused ${headers.authorization}` }));
  const step = { url: app.url, 'oidc-audience': AUDIENCE, log: 'verbose' };
  const { masks, log, summary } = await runAction(step, { env: issuer.env });
  expect(masks).toContain(issuer.tokens[0]);
  expect(log).toContain('refused');
  for (const secret of [issuer.tokens[0], REQUEST_TOKEN]) expect(log + summary).not.toContain(secret);
});

test('a gate renews a token that runs out, and keeps one that does not', async () => {
  const issuer = await startIssuer({ lifetimes: [2] });
  const app = await serve(({ headers }) => ({
    status: headers.authorization === `Bearer ${issuer.tokens[1]}` ? 200 : 401,
  }));
  const step = { url: app.url, 'oidc-audience': AUDIENCE, wait: '20s', 'wait-interval': '100ms' };
  const { code, masks } = await runAction({ ...step, 'wait-successes': 3 }, { env: issuer.env });
  expect([code, issuer.tokens.length]).toEqual([0, 2]);
  expect(masks).toEqual(expect.arrayContaining(issuer.tokens));
});

test('a token service that fails once is asked again, also for a POST', async () => {
  const issuer = await startIssuer({ answer: (issue) => inTurn({ status: 503 }, issue) });
  const app = await serve();
  const step = { url: app.url, method: 'POST', 'oidc-audience': AUDIENCE, 'retry-delay': '10ms' };
  expect((await runAction(step, { env: issuer.env })).code).toBe(0);
  expect(bearers(app)).toEqual(issuer.tokens);
});

test('a missing permission is named, and nothing is sent', async () => {
  const app = await serve();
  const { code, errors, outputs } = await runAction({ url: app.url, 'oidc-audience': AUDIENCE });
  expect([code, outputs['error-kind'], app.connections]).toEqual([1, 'auth', 0]);
  expect(errors).toEqual([expect.stringContaining('id-token: write')]);
});

test.each([
  ['a refusal', { status: 403, body: REQUEST_TOKEN }],
  ['a page that is not JSON', { body: '<html>' }],
  ['no token', { body: { value: null } }],
  ['a token with a line break', { body: { value: 'one\r\nX-Evil: 1' } }],
])('%s from the token service fails as auth, and nothing is sent', async (_, reply) => {
  const [issuer, app] = [await startIssuer({ answer: () => () => reply }), await serve()];
  const step = { url: app.url, 'oidc-audience': AUDIENCE, retries: 0 };
  const { code, outputs, log } = await runAction(step, { env: issuer.env });
  expect([code, outputs['error-kind'], outputs['status-code'], app.connections]).toEqual([1, 'auth', '', 0]);
  expect(log).not.toContain(REQUEST_TOKEN);
});

test.each(['timeout', 'total-timeout'])('%s ends the wait for a silent token service', async (limit) => {
  const [issuer, app] = [await startIssuer({ answer: () => () => {} }), await serve()];
  const step = { url: app.url, 'oidc-audience': AUDIENCE, retries: 0, [limit]: '500ms' };
  const { code, outputs } = await runAction(step, { env: issuer.env, limit: 20_000 });
  expect([code, app.connections]).toEqual([1, 0]);
  expect(outputs['error-kind']).toMatch(/^(auth|timeout)$/);
});

test('the token is dropped when a redirect leaves the origin', async () => {
  const [issuer, other] = [await startIssuer(), await serve()];
  const app = await serve(() => ({ status: 302, headers: { location: other.url } }));
  await runAction({ url: app.url, 'oidc-audience': AUDIENCE }, { env: issuer.env });
  expect(bearers(app)).toEqual(issuer.tokens);
  expect(other.requests[0].headers).not.toHaveProperty('authorization');
});

test('a dry run fetches no token', async () => {
  const [issuer, app] = [await startIssuer(), await serve()];
  const step = { url: app.url, 'oidc-audience': AUDIENCE, 'dry-run': true };
  const { code } = await runAction(step, { env: issuer.env });
  expect([code, issuer.requests.length, app.connections]).toEqual([0, 0, 0]);
});

describe("a setting for the target and the request for the job's token", () => {
  const authority = makeAuthority();
  const tls = makeCertificate({ issuer: authority, names: ['127.0.0.1', 'issuer.test'] });
  const run = (step, env) => runAction({ 'oidc-audience': AUDIENCE, retries: 0, ...step }, { env });

  test('insecure does not apply, and ca-cert does', async () => {
    const [issuer, app] = [await startIssuer({ tls }), await serve()];
    const { outputs, errors } = await run({ url: app.url, insecure: true }, issuer.env);
    expect([outputs['error-kind'], issuer.requests.length, app.connections]).toEqual(['auth', 0, 0]);
    expect(errors.join()).toMatch(/unknown CA.*takes ca-cert.*not insecure/);
    expect((await run({ url: app.url, insecure: true, 'ca-cert': authority.cert }, issuer.env)).code).toBe(0);
  });

  test('the client certificate is not shown', async () => {
    const issuer = await startIssuer({
      tls: { ...tls, ca: authority.cert, requestCert: true, rejectUnauthorized: false },
    });
    const client = makeCertificate({ issuer: authority });
    const step = { 'ca-cert': authority.cert, 'client-cert': client.cert, 'client-key': client.key };
    expect((await run({ url: (await serve()).url, ...step }, issuer.env)).code).toBe(0);
    expect(issuer.requests[0].socket.authorized).toBe(false);
  });

  test.each(['*:*', '*:PORT'])('resolve for %s does not apply', async (place) => {
    // The two listen on one port, so that a request that was rerouted would arrive at the target.
    const issuer = await startIssuer();
    const app = await serve(undefined, { host: '::1', port: issuer.port });
    const resolve = `${place.replace('PORT', issuer.port)}:[::1]`;
    expect((await run({ url: `http://app.test:${app.port}/`, resolve }, issuer.env)).code).toBe(0);
    expect(bearers(issuer)).toEqual([REQUEST_TOKEN]);
    expect(bearers(app)).toEqual(issuer.tokens);
  });

  test("the proxy input does not apply, and the environment's proxy does", async () => {
    const [issuer, app] = [await startIssuer({ tls }), await serve()];
    const routes = { 'app.test:80': app, 'issuer.test:443': issuer };
    const [ofStep, ofRunner] = [await serveProxy(routes), await serveProxy(routes)];
    const env = {
      ...issuer.env,
      ACTIONS_ID_TOKEN_REQUEST_URL: 'https://issuer.test/token',
      https_proxy: ofRunner.url,
    };
    const step = { url: 'http://app.test/', proxy: ofStep.url, 'ca-cert': authority.cert };
    expect((await run(step, env)).code).toBe(0);
    expect([ofStep.lines(), ofRunner.lines()]).toEqual([
      ['GET http://app.test/'],
      ['CONNECT issuer.test:443'],
    ]);
  });
});
