import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ERROR_KINDS } from '../../src/support/failure.ts';
import { makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { freePort, serve } from '../support/servers.js';
import { ENCODINGS, leaksIn, marker, PARTIAL_ENCODINGS } from './leaks/encodings.js';
import { ENTRIES, HOSTILE, obeyedIn } from './leaks/entries.js';
import { HOST, KEY_LINE, LOGINS, Planted } from './leaks/planted.js';

const LEVELS = ['quiet', 'normal', 'verbose'];
const ALL_ENCODINGS = Object.entries({ ...ENCODINGS, ...PARTIAL_ENCODINGS });
const LOGIN_NAMES = Object.keys(LOGINS);
const selfSigned = makeCertificate({ name: HOST });

const headerSafe = (text) => Buffer.from(text.replace(/[\x00-\x1f\x7f]/g, ' ')).toString('latin1');

/** A reply that has every secret in its reason phrase, headers, Location and body, in one encoding. */
function echo(planted, request, [name, encode], { status = 500, location, missing = 0 }) {
  const madeUp = [KEY_LINE, ...planted.overhear(request.headers)];
  const cookie = planted.plant('cookie from the server');
  const place = `/next/${planted.plant('Location')}`;
  const values = [...planted.values, ...(name in ENCODINGS ? madeUp : [])];
  const all = values.map((value) => encode(value)).join(' ');
  const body = `Echo as ${name}: ${all}\n${HOSTILE}`;
  const head = [
    `HTTP/1.1 ${status} ${all}`,
    `Location: ${location ?? ''}${place}?back=${encodeURIComponent(encode(planted.values[0]))}`,
    `Set-Cookie: session=${cookie}`,
    `WWW-Authenticate: Bearer error="${all}"`,
    `X-Echo: ${all}`,
    `X-Hostile: ${HOSTILE}`,
    `Content-Length: ${Buffer.byteLength(body) + missing}`,
  ];
  request.socket.write(`${head.map(headerSafe).join('\r\n')}\r\n\r\n`, 'latin1');
  request.socket.write(body);
}

async function run(entry, { login, encoding, inputs, env, reply = {}, after, isClosed, tls, ...shape }) {
  const planted = new Planted();
  let child;
  const answer = (request) => {
    const target = Number(/\/(\d+)\/hooks/.exec(request.url)?.[1] ?? 0);
    echo(planted, request, ALL_ENCODINGS[(encoding + target) % ALL_ENCODINGS.length], reply);
    if (after) after({ child, socket: request.socket });
    else request.socket.end();
  };
  const port = isClosed ? await freePort() : (await serve(answer, { tls })).port;
  const step = await planted.step({ login, port, ...shape });
  const result = await ENTRIES[entry](
    { ...step.inputs, ...(typeof inputs === 'function' ? inputs(planted) : inputs) },
    { env: { ...step.env, ...env }, started: (started) => (child = started) },
  );
  expect(leaksIn(result.printed, planted.markers)).toEqual([]);
  expect(obeyedIn(result)).toEqual([]);
  return result;
}

const direct = { hasProxy: false };
const ENDINGS = {
  input: () => ({
    inputs: ({ plant }) => ({
      timeout: plant('query'),
      'body-file': plant('cookie'),
      'ca-cert': plant('path'),
      mask: plant('fragment'),
    }),
  }),
  auth: async () => {
    const service = await serve(({ url, headers }) => ({ status: 403, body: { url, headers } }));
    const env = { ACTIONS_ID_TOKEN_REQUEST_URL: `${service.url}/${marker('OIDC path')}` };
    return { login: 'OIDC', env };
  },
  dns: () => ({ ...direct, inputs: { resolve: '' } }),
  connect: () => ({ ...direct, isClosed: true }),
  proxy: () => ({ login: 'password', reply: { status: 407 } }),
  tls: () => ({ ...direct, scheme: 'https', tls: selfSigned }),
  timeout: () => ({ reply: { missing: 1 }, after: () => {}, inputs: { timeout: '600ms' } }),
  network: () => ({ reply: { status: 200, missing: 1 } }),
  redirect: () => ({ reply: { status: 307, location: `http://other.${HOST}` } }),
  'too-large': () => ({ inputs: { 'max-response-size': '200' } }),
  file: () => {
    const path = join(tempFolder(), 'reply');
    const after = ({ socket }) => {
      rmSync(path, { force: true });
      mkdirSync(join(path, 'in the way'), { recursive: true });
      socket.end('.');
    };
    return { reply: { status: 200, missing: 1 }, inputs: { 'output-file': path }, after };
  },
  status: () => ({
    ...direct,
    scheme: 'https',
    tls: selfSigned,
    inputs: { insecure: true },
    reply: { status: 401 },
  }),
  expect: () => ({
    reply: { status: 200 },
    inputs: { expect: 'body == ok\nheader X-Echo == ok\nheader Location == ok\nurl == ok\n$.a exists' },
  }),
  aborted: () => ({ inputs: { 'abort-if': 'body contains Echo\nheader X-Hostile exists' } }),
  cancelled: () => ({
    reply: { missing: 1 },
    after: ({ child }) => setTimeout(() => child.kill('SIGINT'), 50),
  }),
};

describe.each(Object.keys(ENTRIES))('the %s', (entry) => {
  // Windows has no SIGINT that one process could send to another.
  const kinds = ERROR_KINDS.filter((kind) => kind !== 'cancelled' || process.platform !== 'win32');

  test.each(kinds)('prints no secret when it fails with %s, at any log level', async (kind) => {
    const runs = LEVELS.map(async (log, index) => {
      const turn = kinds.indexOf(kind) * LEVELS.length + index;
      const login = LOGIN_NAMES[turn % LOGIN_NAMES.length];
      const ending = { login, encoding: turn, ...(await ENDINGS[kind]()) };
      const inputs = (planted) => ({ log, ...(ending.inputs?.call?.(null, planted) ?? ending.inputs) });
      const { outputs, summary } = await run(entry, { ...ending, inputs });
      expect(outputs['error-kind']).toBe(kind);
      expect(summary).toContain(`failed (${kind})`);
    });
    await Promise.all(runs);
  });

  test.each(LOGIN_NAMES)('prints no secret that is echoed in any encoding, with %s', async (login) => {
    const shape = { login, encoding: 0, targets: ALL_ENCODINGS.length };
    const { log } = await run(entry, { ...shape, inputs: { log: 'verbose' } });
    for (const [name] of ALL_ENCODINGS) expect(log).toMatch(new RegExp(`Echo as ${name}: \\S*\\*\\*\\*`));
  });

  test('prints no secret in a dry run', async () => {
    const runs = LOGIN_NAMES.map((login) => run(entry, { login, inputs: { 'dry-run': true } }));
    for (const { log } of await Promise.all(runs)) expect(log).toContain('> X-Api-Key: ***');
  });

  test('prints no secret while a gate waits, or when an error status is allowed', async () => {
    const gate = { retries: '', wait: '500ms', 'wait-interval': '50ms', 'retry-on': 'all' };
    const runs = [gate, { 'fail-on-status': false }].map((inputs) =>
      run(entry, { login: 'password', encoding: 4, inputs }),
    );
    const [waited, allowed] = await Promise.all(runs);
    expect([waited.outputs.ok, allowed.outputs.ok]).toEqual(['false', 'true']);
    expect(allowed.log).toContain('| Echo as percent: ***');
  });
});

test('the search for leaks finds a marker in every encoding', () => {
  const secret = marker('found');
  for (const [name, encode] of ALL_ENCODINGS)
    expect([name, leaksIn(`before ${encode(secret)} after`, { secret }).length]).toEqual([name, 1]);
});
