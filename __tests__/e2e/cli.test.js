import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { INPUT_NAMES } from '../../src/inputs/table.ts';
import { VERSION } from '../../src/support/version.ts';
import { makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { preloading } from '../support/preload.js';
import { describeWith } from '../support/programs.js';
import { CLI, NODE_24, NODES, runCli, runProgram } from '../support/run.js';
import { freePort, inTurn, serve } from '../support/servers.js';

test.each(NODES)('the demo signs a hook, deploys once and passes its gate on %s', async (_, node) => {
  const run = await runCli(['demo'], { node });
  expect(run).toMatchObject({ code: 0, stderr: '' });
  expect(run.stdout).toMatch(/503 Service Unavailable[^]*202 Accepted[^]*ready[^]*counted 1 deploy\./);
});

test('the body goes to stdout byte for byte, the log to stderr, and no file is left', async () => {
  const body = randomBytes(3 * 2 ** 20);
  const { url } = await serve(() => ({ body }));
  const temp = tempFolder();
  const run = await runCli([url], { env: { TMPDIR: temp } });
  expect(run.bytes.equals(body)).toBe(true);
  expect(run.stderr).toMatch(/^Attempt 1\/4: GET http\S+ - answered 200 OK \(\w+\)\n$/);
  expect(readdirSync(temp)).toEqual([]);
});

test('flags repeat, take = and bare booleans, and win over variables', async () => {
  const server = await serve(() => ({ body: { id: 7 } }));
  const flags = [
    '--no-follow-redirects',
    '--dry-run',
    'no',
    '--insecure',
    server.url,
    '--headers',
    'A: 1',
    '--headers=B: 2',
    '--method',
    'put',
  ];
  const env = { HOOKLINE_METHOD: 'DELETE', HOOKLINE_BEARER_TOKEN: 'tok-12345', HOOKLINE_TIMOUT: '1' };
  const run = await runCli([...flags, '--extract', 'id: $.id', '--outputs'], { env });
  expect(server.requests).toMatchObject([
    { method: 'PUT', headers: { a: '1', b: '2', authorization: 'Bearer tok-12345' } },
  ]);
  expect(JSON.parse(run.stdout)).toMatchObject({ ok: 'true', 'status-code': '200', id: '7' });
  expect(run.stderr).toContain('Did you mean HOOKLINE_TIMEOUT?');
  expect(run.stderr).not.toMatch(/tok-12345|::/);
});

test('a URL from the environment is not printed', async () => {
  const server = await serve(() => ({ status: 404 }));
  const run = await runCli([], { env: { HOOKLINE_URL: `${server.url}/k` } });
  expect(run.stderr).toContain('error: GET target 1 failed');
  expect(run.stderr).not.toContain('127.0.0.1');
});

test('stdin is sent whole on every attempt', async () => {
  const server = await serve(inTurn({ status: 429 }, {}));
  const [stdin, temp] = [randomBytes(2 ** 21), tempFolder()];
  await runCli([server.url, '--body-file', '-', '--retry-delay', '0'], { stdin, env: { TMPDIR: temp } });
  expect(server.requests.map(({ body }) => body.equals(stdin))).toEqual([true, true]);
  expect(readdirSync(temp)).toEqual([]);
});

test('a reader that goes away is no crash, but a full disk is a failure', async () => {
  const { url } = await serve(() => ({ body: Buffer.alloc(2 ** 23) }));
  const closed = await runCli([url, '--log', 'quiet'], {
    started: (child) => child.stdout.once('data', () => child.stdout.destroy()),
  });
  expect(closed).toMatchObject({ code: 0, stderr: '' });
  const full = await runProgram('sh', ['-c', '"$@" > /dev/full', 'sh', NODE_24, CLI, url]);
  expect(full).toMatchObject({ code: 1, stderr: expect.stringContaining('the disk is full') });
});

test("exit codes are curl's", async () => {
  const answers = {
    '/404': { status: 404 },
    '/loop': { status: 302, headers: { Location: '/loop' } },
    '/ok': { body: 'long' },
  };
  const { url } = await serve((request) =>
    request.url === '/reset' ? void request.socket.destroy() : answers[request.url],
  );
  const env = preloading(`require('dns').lookup = (name, options, done) => done({ code: 'ENOTFOUND' });`);
  const cases = {
    0: [`${url}/ok`],
    1: [`${url}/ok`, '--expect', 'body == other'],
    2: [`${url}/ok`, '--timeout', 'soon'],
    6: ['http://name.invalid'],
    7: [`http://127.0.0.1:${await freePort()}`],
    22: [`${url}/404`],
    28: [`${url}/stall`, '--timeout', '200ms'],
    47: [`${url}/loop`],
    56: [`${url}/reset`],
    60: [(await serve(undefined, { tls: makeCertificate() })).url],
    63: [`${url}/ok`, '--max-response-size', '2'],
  };
  const codes = [];
  for (const args of Object.values(cases))
    codes.push((await runCli([...args, '--retries', '0'], { env })).code);
  expect(codes).toEqual(Object.keys(cases).map(Number));
});

test.each([
  [
    ['http://127.0.0.1:9', '--timout', '5', '--data=s3cret'],
    /Did you mean --timeout\?.*Did you mean --body\?/,
  ],
  [['http://127.0.0.1:9', '-H', 'A: s3cret'], /Did you mean --headers\?/],
  [['http://127.0.0.1:9', '--bearer-token', '--method', 'POST'], /--bearer-token needs a value/],
  [['http://127.0.0.1:9', '--method', 'GET', '--method', 'PUT'], /given twice/],
  [['http://127.0.0.1:9', ''], /Line 2 is blank/],
  [['dmeo'], /Did you mean "hookline demo"/],
  [[], /There is no URL/],
])('%j is bad input', async (args, message) => {
  const run = await runCli(args);
  expect(run).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(run.stderr).not.toContain('s3cret');
});

test('--help has every input, and --version the version', async () => {
  const { stdout } = await runCli(['--help']);
  expect(INPUT_NAMES.filter((name) => !stdout.includes(`\n  --${name} `))).toEqual([]);
  expect((await runCli(['--version'])).stdout).toBe(`${VERSION}\n`);
});

describeWith(['bsdutils'], 'on a terminal', () => {
  const onTerminal = async (env) => {
    const { url } = await serve(() => ({ status: 404, body: '\x1b]0;title\x07' }));
    return (await runProgram('script', ['-qec', `"${NODE_24}" "${CLI}" ${url}`, '/dev/null'], { env }))
      .stdout;
  };

  test("an error is red unless NO_COLOR is set, and the server's escapes are only shown", async () => {
    const screen = await onTerminal({});
    expect(screen).toContain('\x1b[1;31merror:');
    expect(screen).toContain('\\u001b]0;title');
    expect(screen).not.toContain('\x1b]');
    expect(await onTerminal({ NO_COLOR: '1' })).not.toMatch(/\x1b\[[\d;]*m/);
  });
});
