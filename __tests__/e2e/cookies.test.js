import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/cleanup.js';
import { runAction } from '../support/run.js';
import { inTurn, serve } from '../support/servers.js';

const setting = (cookie, status = 200, Location = '/next') => ({
  status,
  headers: { 'Set-Cookie': cookie, Location },
});
const cookiesSeen = ({ requests }) => requests.map(({ headers }) => headers.cookie);
const line = (name, value) => `127.0.0.1\tFALSE\t/\tFALSE\t0\t${name}\t${value}\n`;

function jarOf(content) {
  const path = join(tempFolder(), 'jar.txt');
  writeFileSync(path, content, { mode: 0o644 });
  return path;
}

describe('without a jar', () => {
  test("cookies last across one attempt's redirects, and no longer", async () => {
    const server = await serve(inTurn(setting('a=1', 302), setting('b=2', 302), { status: 503 }, {}));
    const { code, cwd } = await runAction({ url: server.url, 'retry-delay': '1ms' });
    expect([code, readdirSync(cwd)]).toEqual([0, []]);
    expect(cookiesSeen(server)).toEqual([undefined, 'a=1', 'a=1; b=2', undefined]);
  });

  test("the GET after a login keeps the session when it is retried, beside the user's own cookie", async () => {
    const server = await serve(inTurn(setting('session=1', 303), { status: 503 }, {}));
    await runAction({ url: server.url, body: 'a=1', headers: 'Cookie: own=1', 'retry-delay': '1ms' });
    expect(cookiesSeen(server)).toEqual(['own=1', 'own=1; session=1', 'own=1; session=1']);
  });

  test('another host gets only the cookies of a domain that they share', async () => {
    const other = await serve();
    const cookies = [
      'host=1',
      'shared=1; Domain=app.test',
      'wide=1; Domain=test',
      'safe=1; Domain=app.test; Secure',
    ];
    const home = await serve(() => setting(cookies, 302, `http://cdn.app.test:${other.port}/`));
    await runAction({ url: `http://www.app.test:${home.port}`, resolve: '*:*:127.0.0.1' });
    expect(cookiesSeen(other)).toEqual(['shared=1']);
  });
});

describe('cookie-jar', () => {
  test('is made with its folders, and carries a session to the next step, masked', async () => {
    const session = 'c2Vzc2lvbi1pZA';
    const server = await serve(inTurn(setting(`id=${session}; HttpOnly`), { status: 403, body: session }));
    const [inputs, cwd] = [{ url: server.url, 'cookie-jar': 'state/jar', log: 'verbose' }, tempFolder()];
    const [first, second] = [await runAction(inputs, { cwd }), await runAction(inputs, { cwd })];
    expect(cookiesSeen(server)).toEqual([undefined, `id=${session}`]);
    expect(readFileSync(join(cwd, 'state/jar'), 'utf8')).toContain(`#HttpOnly_${line('id', session)}`);
    expect(readdirSync(join(cwd, 'state'))).toEqual(['jar']);
    expect(first.log + second.log + second.summary).not.toContain(session);
  });

  test('is written after a failure too, for its owner alone, without what the server removed', async () => {
    const jar = jarOf(line('old', 1) + line('kept', 1));
    const server = await serve(() => setting(['old=; Max-Age=0', 'new=1'], 400));
    expect((await runAction({ url: server.url, 'cookie-jar': jar })).code).toBe(1);
    expect(readFileSync(jar, 'utf8')).toBe(
      `# Netscape HTTP Cookie File\n\n${line('kept', 1)}${line('new', 1)}`,
    );
    if (process.platform !== 'win32') expect(statSync(jar).mode & 0o777).toBe(0o600);
  });

  test('lasts across attempts', async () => {
    const server = await serve(inTurn(setting('a=1', 503), {}));
    await runAction({ url: server.url, 'cookie-jar': 'jar', 'retry-delay': '1ms' });
    expect(cookiesSeen(server)).toEqual([undefined, 'a=1']);
  });

  test('that cannot be read is reported and left as it was', async () => {
    const content = `${line('a', 1)}{"session": "the-secret-value"}\n`;
    const [jar, server] = [jarOf(content), await serve()];
    const { outputs, log } = await runAction({ url: server.url, 'cookie-jar': jar });
    expect(outputs['error-kind']).toBe('input');
    expect(log).toMatch(/cookie-jar: Line 2 .* left as it was/);
    expect(log).not.toContain('the-secret-value');
    expect([readFileSync(jar, 'utf8'), server.connections]).toEqual([content, 0]);
  });

  test.each([
    ['a folder', () => tempFolder()],
    ['a folder to be', () => 'state/'],
    ['below a file', () => join(jarOf(''), 'jar')],
  ])('that is %s stops the step before anything is sent', async (_, path) => {
    const server = await serve();
    const { errors } = await runAction({ url: server.url, 'cookie-jar': path() });
    expect([errors, server.connections]).toEqual([[expect.stringContaining('cookie-jar')], 0]);
  });

  test('is not touched by a dry run', async () => {
    const [jar, server] = [jarOf(line('a', 1)), await serve()];
    expect((await runAction({ url: server.url, 'cookie-jar': jar, 'dry-run': true })).code).toBe(0);
    expect(readFileSync(jar, 'utf8')).toBe(line('a', 1));
  });
});

test.each([
  ['app', 'a=1; Domain=app'],
  ['app.test.', 'a=1'],
])('the host %s gets its cookie %s back', async (host, cookie) => {
  const server = await serve(inTurn(setting(cookie, 302), {}));
  await runAction({ url: `http://${host}:${server.port}`, resolve: '*:*:127.0.0.1' });
  expect(cookiesSeen(server)).toEqual([undefined, 'a=1']);
});

test.each([
  ['.example.test', 'a=b'],
  ['EXAMPLE.test', 'a=b'],
  ['..example.test', undefined],
  ['ｅxample.test', undefined],
])('a cookie for the domain %s fares the same on a redirect and through the jar', async (domain, sent) => {
  const server = await serve(
    inTurn(setting(Buffer.from(`a=b; domain=${domain}`).toString('latin1'), 302), {}),
  );
  const inputs = {
    url: `http://www.example.test:${server.port}`,
    resolve: '*:*:127.0.0.1',
    'cookie-jar': jarOf(''),
  };
  await runAction(inputs);
  await runAction(inputs);
  expect(cookiesSeen(server)).toEqual([undefined, sent, sent]);
});
