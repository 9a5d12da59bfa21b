import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fastClock } from '../support/preload.js';
import { NODES, runAction } from '../support/run.js';
import { freePort, inTurn, serve, serveSocket } from '../support/servers.js';

const GATE = { wait: '40s', 'wait-interval': '10ms' };
const version = (v) => ({ body: { version: v } });
const lines = (server, count) =>
  Array.from({ length: count }, (_, index) => `${server.url}/${index}`).join('\n');

describe('a gate', () => {
  test.each(NODES)('waits out the old release and logs only the changes, on %s', async (_, node) => {
    const server = await serve(
      inTurn(...Array(5).fill(version('old')), ...Array(5).fill({ status: 502 }), version('new')),
    );
    const run = await runAction({ url: server.url, ...GATE, expect: '$.version == new' }, { node });
    expect(run.outputs).toMatchObject({ ok: 'true', attempts: '11' });
    expect(run.log.match(/^Probe \d+/gm)).toEqual(['Probe 1', 'Probe 6', 'Probe 11']);
  });

  test('that runs out tells the last whole answer and what it lacked', async () => {
    const server = await serve(inTurn(version('old'), () => {}));
    const run = await runAction({ url: server.url, ...GATE, wait: '2s', expect: '$.version == new' });
    expect(run.errors).toEqual([
      expect.stringMatching(
        /answered 200 OK; expected \$\.version == new, found "old"\. It was not ready within 2s/,
      ),
    ]);
    expect(run.outputs).toMatchObject({
      'error-kind': 'expect',
      'status-code': '200',
      body: '{"version":"old"}',
      attempts: '2',
    });
  });

  test('that never gets an answer is a timeout', async () => {
    expect((await runAction({ url: (await serve(() => {})).url, wait: '500ms' })).outputs['error-kind']).toBe(
      'timeout',
    );
  });

  test('stops at once when abort-if holds, whatever the status', async () => {
    const server = await serve(
      inTurn({ body: { state: 'building' } }, { status: 500, body: { state: 'failed' } }),
    );
    const run = await runAction({
      url: server.url,
      ...GATE,
      expect: '$.state == live',
      'abort-if': '$.state in failed, cancelled',
    });
    expect(run.outputs).toMatchObject({ 'error-kind': 'aborted', attempts: '2' });
  });

  test('starts counting passes again after a failure, and is red if they are too few', async () => {
    const server = await serve(inTurn({}, {}, { status: 500 }, {}));
    expect((await runAction({ url: server.url, ...GATE, 'wait-successes': 3 })).outputs).toMatchObject({
      ok: 'true',
      attempts: '6',
    });
    const run = await runAction({ url: server.url, wait: '2s', 'wait-successes': 50 });
    expect(run.outputs).toMatchObject({
      ok: 'false',
      'error-kind': 'timeout',
      'error-message': expect.stringContaining('asks for 50'),
    });
  });

  test('does not pass on a status that retry-on calls "not yet"', async () => {
    const { url } = await serve(() => ({ status: 202 }));
    expect((await runAction({ url, wait: '2s', 'retry-on': 'all, 202' })).outputs).toMatchObject({
      ok: 'false',
      'error-kind': 'status',
    });
  });

  test('repeats a delivered POST only when told that it may', async () => {
    const server = await serve(inTurn(version('old'), version('old'), version('new')));
    const inputs = { url: server.url, ...GATE, method: 'POST', expect: '$.version == new' };
    expect((await runAction(inputs)).errors[0]).toMatch(/may have arrived.*retry-on: all/);
    expect(server.requests).toHaveLength(1);
    expect((await runAction({ ...inputs, 'retry-on': 'all' })).outputs).toMatchObject({
      ok: 'true',
      attempts: '2',
    });
  });

  test('waits for a port, and sends nothing to it', async () => {
    const port = await freePort();
    const received = [];
    const started = (child) =>
      child.stdout.once('data', () =>
        serveSocket((socket) => socket.on('data', (data) => received.push(data)), { port }),
      );
    const run = await runAction(
      { url: `tcp://127.0.0.1:${port}`, ...GATE, expect: 'time.connect < 30s' },
      { started },
    );
    expect(run.outputs).toMatchObject({ ok: 'true', 'status-code': '' });
    expect(run.log).toMatch(/refused[^]*accepted the connection/);
    expect(received).toEqual([]);
  });

  // On the fast clock, 35 ms are 7 s: long enough for a transfer to report its progress.
  test.each([
    ['differs', 0, 40],
    ['differs and arrives slowly', 35, 20],
  ])('leaves a screenful of log after ten minutes, even if every answer %s', async (_, ms, probes) => {
    const server = await serve(async ({ number }, response) => {
      response.writeHead(number % 2 ? 200 : 502, { 'Content-Type': 'application/json' }).write('{"uptime":');
      await sleep(ms);
      response.end(`${number}}`);
    });
    const inputs = {
      url: server.url,
      wait: '10m',
      timeout: 'none',
      'connect-timeout': 'none',
      expect: '$.uptime == -1',
    };
    const run = await runAction(inputs, { env: fastClock(200) });
    expect(server.requests.length).toBeGreaterThan(probes);
    expect(run.log.match(/^Still waiting after/gm).length).toBeGreaterThan(10);
    expect(run.log.split('\n').slice(34)).toEqual([]);
  });
});

describe('several targets', () => {
  test('are all tried, and the outputs describe the first that failed', async () => {
    const server = await serve(({ url }) => ({ status: { '/1': 404, '/2': 410 }[url] ?? 200, body: url }));
    const run = await runAction({
      url: `# fleet\r\n${lines(server, 4)}\r\n`,
      method: 'POST',
      'idempotency-key': 'auto',
    });
    expect(run.outputs).toMatchObject({ ok: 'false', 'status-code': '404', body: '/1' });
    expect(JSON.parse(run.outputs.results)).toEqual(
      [200, 404, 410, 200].map((status) => ({
        ok: status === 200,
        delivered: status === 200 ? 'yes' : 'no',
        'status-code': status,
        attempts: 1,
        'duration-ms': expect.any(Number),
        'error-kind': status === 200 ? '' : 'status',
      })),
    );
    expect(run.errors).toEqual([
      expect.stringContaining(`2 of 4 targets failed. POST ${server.url}/1 failed`),
    ]);
    expect(new Set(server.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(4);
  });

  test('stay within concurrency', async () => {
    let [open, most] = [0, 0];
    const server = await serve(async () => {
      most = Math.max(most, ++open);
      await sleep(200);
      open--;
      return {};
    });
    expect((await runAction({ url: lines(server, 9), concurrency: 3 })).code).toBe(0);
    expect(most).toBe(3);
  });

  test('hold no place while they pause', async () => {
    const server = await serve(inTurn({ status: 503 }, {}));
    await runAction({ url: lines(server, 3), concurrency: 1, 'retry-delay': '1s' });
    expect(server.requests.map(({ url }) => url)).toEqual(['/0', '/1', '/2', '/0']);
  });

  test('stop waiting when abort-if holds for one, which the outputs then describe', async () => {
    const server = await serve(({ url }) => ({ body: url === '/1' ? 'failed' : 'building' }));
    const run = await runAction({
      url: lines(server, 3),
      wait: '1h',
      concurrency: 1,
      expect: 'body == live',
      'abort-if': 'body == failed',
    });
    expect(run.outputs).toMatchObject({ 'error-kind': 'aborted', body: 'failed' });
    expect(server.requests).toHaveLength(3);
  });

  test('that were never reached before the limit are no pass', async () => {
    const run = await runAction({
      url: lines(await serve(() => {}), 2),
      concurrency: 1,
      'total-timeout': '1s',
    });
    expect(JSON.parse(run.outputs.results)[1]).toMatchObject({
      ok: false,
      attempts: 0,
      'error-kind': 'timeout',
    });
  });

  test('save a file each, and may not share one', async () => {
    const server = await serve();
    const run = await runAction({ url: lines(server, 2), 'output-file': 'out/' });
    expect(readdirSync(join(run.cwd, 'out'))).toEqual(['0', '1']);
    expect((await runAction({ url: lines(server, 2), 'output-file': 'out' })).errors[0]).toContain(
      'Targets 1 and 2 would write the same file',
    );
  });
});

describe('the summary', () => {
  test('is written for a failure by default, and as summary says', async () => {
    const [good, bad] = [await serve(), await serve(() => ({ status: 404 }))];
    expect((await runAction({ url: bad.url })).summary).toContain('❌ Hookline failed (status)');
    expect((await runAction({ url: bad.url, summary: 'never' })).summary).toBe('');
    expect((await runAction({ url: good.url, summary: 'always' })).summary).toMatch(
      /✅ Hookline passed[^]*First byte +[░█]{30}/,
    );
  });

  test("shows each check, and keeps the server's text inside HTML blocks where it stays text", async () => {
    const hostile = '</code></pre><img src=x>\n\n# Title\n[a](http://x) | `b`';
    const server = await serve(() => ({ body: hostile }));
    const { summary } = await runAction({ url: server.url, expect: 'status == 200\nbody == fine' });
    expect(summary).toMatch(/✅<\/td><td>expect<\/td><td><code>status == 200/);
    expect(summary).toMatch(
      /❌<\/td><td>expect<\/td><td><code>body == fine<\/code><\/td><td><code>&quot;&lt;\/code&gt;/,
    );
    expect(summary).not.toContain('<img');
    for (const block of summary.trim().split('\n\n'))
      expect(block).toMatch(/^<(h3|h4|table|blockquote|details|pre)>/);
  });

  test('has a row for each of 1,000 failing targets within 1 MiB, and their bodies leave no file', async () => {
    const server = await serve(() => ({ body: '<"&>'.repeat(6000) }));
    const run = await runAction({
      url: lines(server, 1000),
      expect: 'body == x\nbody == y',
      concurrency: 64,
    });
    expect(run.summary.match(/<td>\d+ <code>http/g)).toHaveLength(1000);
    expect(Buffer.byteLength(run.summary)).toBeLessThan(2 ** 20);
    expect(run.errors).toHaveLength(1);
    expect(run.outputs.body).toHaveLength(24_000);
    expect(readdirSync(run.temp)).toEqual([]);
  });
});
