import { fastClock, preloading } from '../support/preload.js';
import { runAction } from '../support/run.js';
import { freePort, inTurn, serve, serveSocket } from '../support/servers.js';

const GATE = { wait: '20s', 'wait-interval': '10ms' };
const DOWN = { status: 503 };

async function gate(inputs, answer, options) {
  const server = await serve(answer);
  const run = await runAction({ url: server.url, ...GATE, ...inputs }, options);
  return { ...run, requests: server.requests, kind: run.outputs['error-kind'] };
}

describe('wait-hold', () => {
  test('goes on beyond wait, and reports the latency', async () => {
    const { code, log, requests } = await gate({ wait: '2s', 'wait-hold': '3s' }, inTurn(DOWN, {}));
    expect(code).toBe(0);
    expect(requests.at(-1).at - requests[1].at).toBeGreaterThan(2900);
    expect(log.split('\n')).toHaveLength(3);
    expect(log).toMatch(/ready; holding for 3s\n.*held: \d+ probes, 0 failed, median \d+ms, 95th percentile/);
  });

  test('fails at once on a crash, and does not wait again', async () => {
    const { kind, errors, requests, outputs } = await gate({ 'wait-hold': '30s' }, inTurn({}, {}, DOWN, {}));
    expect([kind, requests.length, outputs['status-code']]).toEqual(['status', 3, '503']);
    expect(errors[0]).toContain('did not stay so');
  });

  test('forgives a count of failures, and describes a probe that passed', async () => {
    const flaky = inTurn({}, DOWN, {}, DOWN, {});
    const forgiven = await gate({ 'wait-hold': '2s', 'wait-tolerance': 2 }, flaky);
    expect([forgiven.code, forgiven.outputs['status-code']]).toEqual([0, '200']);
    expect((await gate({ 'wait-hold': '30s', 'wait-tolerance': 1 }, flaky)).requests).toHaveLength(4);
  });

  test('draws its latency in the summary, with the failed probes marked', async () => {
    const { summary } = await gate(
      { 'wait-hold': '1s', 'wait-tolerance': 1, summary: 'always' },
      inTurn({}, DOWN, {}),
    );
    expect(summary).toMatch(/1 failed, median \d+ms, 95th percentile \d+ms[^]*█[^]*failed +x\n/);
  });

  test('takes a share of all its probes, not of those so far', async () => {
    const hold = { 'wait-hold': '3s', 'wait-tolerance': '25%' };
    expect((await gate(hold, inTurn({}, DOWN, {}))).code).toBe(0);
    expect((await gate(hold, ({ number }) => (number % 2 ? {} : DOWN))).kind).toBe('status');
  });

  test("ends with another target's failure", async () => {
    const { url } = await serve(({ url: path, number }) => (path === '/b' && number > 4 ? DOWN : {}));
    const { outputs } = await runAction({ url: `${url}/a\n${url}/b`, ...GATE, 'wait-hold': '1h' });
    expect(JSON.parse(outputs.results).map((result) => result['error-kind'])).toEqual(['aborted', 'status']);
  });

  test('of an hour logs a screenful', async () => {
    const inputs = {
      wait: '1h',
      timeout: '1h',
      'connect-timeout': '1h',
      'wait-interval': '10s',
      'wait-hold': '1h',
      'wait-tolerance': '90%',
    };
    const { code, log } = await gate(inputs, ({ number }) => (number % 3 === 0 ? DOWN : {}), {
      env: fastClock(1000),
    });
    expect(code).toBe(0);
    expect(log).toContain('Still holding');
    expect(log.split('\n').length).toBeLessThan(25);
  });
});

describe('wait-for: down', () => {
  const inputs = { 'wait-for': 'down' };

  test('passes once the connection is refused', async () => {
    const server = await serve(({ number }) => (number === 3 ? void server.close() : DOWN));
    const { code, log } = await runAction({ url: server.url, ...GATE, ...inputs });
    expect([code, server.requests.length]).toEqual([0, 3]);
    expect(log).toMatch(/is still up, and answered 503[^]*is down/);
  });

  test('does not pass on a timeout, an open port, or a redirect to a closed one', async () => {
    const [short, closed] = [
      { ...inputs, wait: '2s', timeout: '200ms' },
      `http://127.0.0.1:${await freePort()}`,
    ];
    const { port } = await serveSocket(() => {});
    expect((await gate(short, () => {})).kind).toBe('timeout');
    expect((await gate({ ...short, url: `tcp://127.0.0.1:${port}` })).kind).toBe('expect');
    expect((await gate(short, () => ({ status: 302, headers: { Location: closed } }))).code).toBe(1);
  });

  test('needs no token from the origin that is down', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    expect((await runAction({ url, 'token-url': `${url}/token`, ...GATE, ...inputs })).code).toBe(0);
  });

  test('follows a trigger', async () => {
    const app = await serve();
    const run = await gate(
      { ...inputs, method: 'POST', 'wait-url': app.url },
      () => (setTimeout(app.close, 300), {}),
    );
    expect([run.code, run.requests.length]).toEqual([0, 1]);
  });
});

describe('each-address', () => {
  const each = { 'each-address': true };

  /** A server on 127.0.0.N for each answer, all on one port. */
  async function fleet(...answers) {
    const port = await freePort();
    const servers = await Promise.all(
      answers.map((answer, index) => serve(answer, { host: `127.0.0.${index + 1}`, port })),
    );
    return { url: `http://app.test:${port}/`, servers };
  }

  /** The name has each of `answers` in turn; `null` is a failed lookup. */
  const dnsGiving = (...answers) => ({
    env: preloading(`const answers = ${JSON.stringify(answers)};
      require('dns').lookup = (name, options, done) => {
        const found = answers.length > 1 ? answers.shift() : answers[0];
        if (!found) return done(Object.assign(new Error(), { code: 'ENOTFOUND' }));
        done(null, found.map((last) => ({ address: '127.0.0.' + last, family: 4 })));
      };`),
  });

  test('fails on one bad address out of three, and names it', async () => {
    const { url, servers } = await fleet(undefined, () => ({ status: 404 }), undefined);
    const { code, errors, outputs } = await runAction({
      url,
      ...each,
      resolve: 'app.test:*:127.0.0.1,127.0.0.2,127.0.0.3',
    });
    expect([code, errors]).toEqual([1, [expect.stringContaining('at 127.0.0.2 failed')]]);
    expect(JSON.parse(outputs.results).map(({ ok, address }) => [address, ok])).toEqual([
      ['127.0.0.1', true],
      ['127.0.0.2', false],
      ['127.0.0.3', true],
    ]);
    expect(servers[2].requests[0].headers.host).toMatch(/^app\.test:/);
  });

  test('a gate waits for the name, drops an address that left, and needs a new one to pass', async () => {
    const { url, servers } = await fleet(undefined, () => DOWN, inTurn(DOWN, DOWN, {}));
    const { code, outputs, log } = await runAction(
      { url, ...each, ...GATE },
      dnsGiving(null, [1, 2], null, [1, 2], [1, 3]),
    );
    expect([code, JSON.parse(outputs.results).map(({ address }) => address)]).toEqual([
      0,
      ['127.0.0.1', '127.0.0.3'],
    ]);
    expect(servers[2].requests).toHaveLength(3);
    expect(log).toMatch(/could not be resolved[^]*Dropped: .* at 127\.0\.0\.2/);
  });

  test('a name that never resolves fails as dns, or is down', async () => {
    const step = { url: 'http://app.test/', ...each, wait: '1s' };
    expect((await runAction(step, dnsGiving(null))).outputs['error-kind']).toBe('dns');
    expect((await runAction({ ...step, 'wait-for': 'down' }, dnsGiving(null))).code).toBe(0);
  });

  test('a family with no route is left out with a warning', async () => {
    const { url } = await fleet(undefined);
    const env = preloading(`const { Socket } = require('dgram'), { connect } = Socket.prototype;
      Socket.prototype.connect = function (port, ip) {
        return ip.includes(':') ? setImmediate(() => this.emit('error', new Error('ENETUNREACH'))) : connect.call(this, port, ip);
      };`);
    const { code, warnings } = await runAction(
      { url, ...each, resolve: 'app.test:*:127.0.0.1,[::1]' },
      { env },
    );
    expect([code, warnings]).toEqual([0, [expect.stringContaining('IPv6')]]);
  });
});

test('delay comes before the first request, and wait starts after it', async () => {
  const before = performance.now();
  const { code, requests } = await gate({ delay: '3s', wait: '2s' }, inTurn(DOWN, {}));
  expect(code).toBe(0);
  expect(requests[0].at - before).toBeGreaterThan(3000);
});

describe('an event stream', () => {
  const stream =
    (...texts) =>
    (_, response) => {
      response.writeHead(200, { 'Content-Type': 'text/event-stream; charset=utf-8' }).flushHeaders();
      texts.forEach((text, index) => setTimeout(() => response.write(`data: ${text}\n\n`), index * 1500));
    };

  test('passes a gate by its head, or as soon as its text meets the checks', async () => {
    expect((await gate({}, stream())).code).toBe(0);
    const { code, requests } = await gate(
      { expect: 'body contains ready\nstatus == 200' },
      stream('starting', 'ready'),
    );
    expect([code, requests.length]).toEqual([0, 1]);
    expect(
      (await gate({ expect: 'body contains ready', 'abort-if': 'body matches /fail/' }, stream('failed')))
        .kind,
    ).toBe('aborted');
  });

  test.each([
    [{ expect: 'body not contains error', wait: '3s', timeout: '2s' }],
    [{ 'abort-if': 'body contains failed', wait: '3s', timeout: '2s' }],
    [{ expect: 'body contains never', wait: '3s', timeout: '2s' }],
    [{ wait: '', 'wait-interval': '', timeout: '2s', retries: 0 }],
  ])('with %j times out, and is named', async (inputs) => {
    const { kind, errors } = await gate(inputs, stream('ready'));
    expect([kind, errors]).toEqual(['timeout', [expect.stringContaining('event stream')]]);
  });
});

test.each([
  [{ wait: '', 'wait-interval': '', 'wait-hold': '1s' }, /wait-hold: It needs wait/],
  [{ 'wait-tolerance': '5%' }, /It needs wait-hold/],
  [{ 'wait-hold': '1s', 'wait-tolerance': '100%' }, /neither a count nor a share/],
  [{ 'wait-hold': '1s', method: 'POST' }, /would repeat a POST/],
  [{ 'wait-for': 'down', expect: 'status == 503' }, /gives no reply/],
  [{ 'wait-for': 'down', method: 'POST' }, /again and again/],
  [{ 'each-address': true, method: 'DELETE' }, /again and again/],
  [{ 'each-address': true, proxy: 'http://127.0.0.1:1' }, /through a proxy/],
  [{ wait: '', 'wait-interval': '', delay: '2s', 'total-timeout': '1s' }, /leaves no time/],
])('%j is an input fault', async (inputs, words) => {
  const { kind, errors, requests } = await gate(inputs);
  expect([kind, requests.length, errors]).toEqual(['input', 0, [expect.stringMatching(words)]]);
});
