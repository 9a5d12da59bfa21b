import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { tempFolder } from '../support/cleanup.js';
import { fastClock, preloading } from '../support/preload.js';
import { NODES, runAction } from '../support/run.js';
import { inTurn, listen, serve, serveSocket } from '../support/servers.js';

const MiB = 2 ** 20;
const TEXT = 'Zoë paid 5 €';

async function fetched(reply, inputs = {}, options = {}) {
  const server = await serve(inTurn(reply));
  return runAction({ url: `${server.url}/files/app%201.zip?v=2`, retries: 0, ...inputs }, options);
}

function folderWithOldFile() {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'out'), 'old');
  return {
    cwd,
    contents: () => readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'utf8')]),
  };
}

describe('the body output', () => {
  test.each([
    ['gzip', zlib.gzipSync],
    ['deflate', zlib.deflateSync],
    ['Deflate', zlib.deflateRawSync],
    ['br', zlib.brotliCompressSync],
    ['gzip, br', (text) => zlib.brotliCompressSync(zlib.gzipSync(text))],
    ['identity', String],
  ])('is decompressed from %s', async (coding, compress) => {
    const { outputs } = await fetched({ headers: { 'Content-Encoding': coding }, body: compress(TEXT) });
    expect(outputs.body).toBe(TEXT);
    expect(JSON.parse(outputs.size).body).toBe(Buffer.byteLength(TEXT));
  });

  test.each([
    ['gzip', zlib.gzipSync(TEXT).subarray(0, 20)],
    ['br', zlib.brotliCompressSync(TEXT.repeat(9)).subarray(0, 12)],
    ['gzip', Buffer.from('not gzip')],
  ])('damaged %s is a failure', async (coding, body) => {
    const { outputs } = await fetched({ headers: { 'Content-Encoding': coding }, body });
    expect(outputs).toMatchObject({
      'error-kind': 'network',
      body: '',
      'error-message': expect.stringContaining('damaged'),
    });
  });

  test.each([
    ['HEAD', 200],
    ['GET', 204],
    ['GET', 304],
  ])('is empty for a %s answered by %d that names an encoding and a length', async (method, status) => {
    const headers = { 'Content-Encoding': 'gzip', 'Content-Length': 10 ** 10 };
    expect((await fetched({ status, headers }, { method, 'expect-status': status })).outputs).toMatchObject({
      ok: 'true',
      body: '',
    });
  });

  describe.each(NODES)('on %s', (_, node) => {
    const cp1252 = Buffer.from('Zoë paid 5 \x80', 'latin1');
    test.each([
      ['text/plain; charset="ISO-8859-1"', cp1252],
      ['text/html', cp1252],
      ['text/plain; charset=utf-16le', Buffer.from(TEXT, 'utf16le')],
      ['application/json', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
      ['application/octet-stream', Buffer.from(`\ufeff${TEXT}`)],
      ['text/plain; charset=nonsense', Buffer.from(TEXT)],
    ])('is decoded from %s', async (type, body) => {
      expect((await fetched({ headers: { 'Content-Type': type }, body }, {}, { node })).outputs.body).toBe(
        TEXT,
      );
    });
  });

  test.each([
    ['binary', Buffer.from([0x89, 0x50, 0, 0xff])],
    ['over 1 MiB', Buffer.alloc(MiB + 1, 'a')],
  ])('gives way to a file when it is %s', async (why, body) => {
    const run = await fetched({ body });
    expect(run.outputs.body).toBe('');
    expect(run.notices).toEqual([expect.stringContaining(why)]);
    expect(readdirSync(run.temp).map((name) => join(run.temp, name))).toEqual([run.outputs['output-file']]);
    expect(readFileSync(run.outputs['output-file']).equals(body)).toBe(true);
  });

  test('holds exactly 1 MiB, and text that looks like the end of an output', async () => {
    const body = 'a\nghadelimiter_x\nok<<EOF\r\n'.padEnd(MiB, 'z');
    const run = await fetched({ body });
    expect(run.outputs.body === body).toBe(true);
    expect(readdirSync(run.temp)).toEqual([]);
  });
});

describe('limits', () => {
  test('max-response-size counts the body as it inflates', async () => {
    const bomb = { headers: { 'Content-Encoding': 'gzip' }, body: zlib.gzipSync(Buffer.alloc(20 * MiB)) };
    const run = await fetched(bomb, { 'max-response-size': '2MB' });
    expect(run.outputs).toMatchObject({ 'error-kind': 'too-large', 'output-file': '' });
    expect(readdirSync(run.temp)).toEqual([]);
  });

  test('an endless body ends at 100 MiB, within a small heap', async () => {
    const endless = (_, response) => {
      const pour = () => response.write(Buffer.alloc(MiB), (error) => error || pour());
      pour();
    };
    const run = await fetched(endless, {}, { env: { NODE_OPTIONS: '--max-old-space-size=32' } });
    expect(run.outputs['error-message']).toContain('max-response-size (100 MiB)');
    expect(readdirSync(run.temp)).toEqual([]);
  });

  test('headers may take 256 KiB and be thousands, and no more', async () => {
    const answering = async (lines) => {
      const head = Array.from({ length: lines }, (_, index) => `x-${index}: ${'v'.repeat(30)}\r\n`).join('');
      const { url } = await serveSocket((socket) =>
        socket.once('data', () => socket.end(`HTTP/1.1 204 OK\r\n${head}\r\n`)),
      );
      return (await runAction({ url })).outputs;
    };
    expect(Object.keys(JSON.parse((await answering(5000)).headers))).toHaveLength(5000);
    expect(await answering(9000)).toMatchObject({ 'error-kind': 'too-large', attempts: '1' });
  });
});

describe('output-file', () => {
  test('makes folders, takes the name from the URL, and sets both outputs', async () => {
    const run = await fetched({ body: TEXT }, { 'output-file': 'new/földer/' });
    expect(run.outputs).toMatchObject({ body: TEXT, 'output-file': join(run.cwd, 'new/földer/app 1.zip') });
    expect(readFileSync(run.outputs['output-file'], 'utf8')).toBe(TEXT);
  });

  test('a name in the URL cannot leave the folder', async () => {
    const run = await runAction({ url: `${(await serve()).url}/..%2F..%2Fx`, 'output-file': 'in/' });
    expect(readdirSync(join(run.cwd, 'in'))).toEqual(['.._.._x']);
  });

  test.each([
    ['a failing status', { status: 500, body: 'error page' }, {}],
    ['a failed check', { body: 'new' }, { expect: 'body == other' }],
    ['a cut reply', ({ socket }) => void socket.end('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nnew'), {}],
    ['a reply that is too large', { body: 'new' }, { 'max-response-size': 2 }],
    ['a 304 that passes', { status: 304 }, { 'expect-status': '200, 304' }],
  ])('%s leaves the old file, and nothing else', async (_, reply, inputs) => {
    const { cwd, contents } = folderWithOldFile();
    const run = await fetched(reply, { 'output-file': 'out', ...inputs }, { cwd });
    expect(contents()).toEqual([['out', 'old']]);
    expect(run.outputs['output-file']).toBe('');
  });

  test('a disk that fills up is a file error, and the old file stays', async () => {
    const { cwd, contents } = folderWithOldFile();
    const wrapper = ['bash', '-c', 'ulimit -f 200; exec "$@"', 'bash'];
    const run = await fetched({ body: Buffer.alloc(MiB) }, { 'output-file': 'out' }, { cwd, wrapper });
    expect(run.outputs['error-kind']).toBe('file');
    expect(run.errors[0]).toContain('output-file cannot be written');
    expect(contents()).toEqual([['out', 'old']]);
    expect((await fetched({ body: 'x' }, { 'output-file': '/dev/full' })).errors[0]).toContain(
      'the disk is full',
    );
  });

  test('a place that cannot be written is found before anything is sent', async () => {
    const server = await serve();
    const run = await runAction(
      { url: server.url, method: 'POST', 'output-file': 'out/below' },
      folderWithOldFile(),
    );
    expect(run.outputs['error-kind']).toBe('file');
    expect(server.connections).toBe(0);
  });

  test('a link is followed, and the file keeps its mode', async () => {
    const { cwd } = folderWithOldFile();
    chmodSync(join(cwd, 'out'), 0o775);
    symlinkSync('out', join(cwd, 'link'));
    await fetched({ body: 'new' }, { 'output-file': 'link' }, { cwd });
    expect(lstatSync(join(cwd, 'link')).isSymbolicLink()).toBe(true);
    expect([readFileSync(join(cwd, 'out'), 'utf8'), statSync(join(cwd, 'out')).mode & 0o777]).toEqual([
      'new',
      0o775,
    ]);
  });

  test('a device or a pipe is written in place, and a pipe with no reader does not hang', async () => {
    const body = randomBytes(3 * MiB);
    expect((await fetched({ body }, { 'output-file': '/dev/null' })).outputs).toMatchObject({
      ok: 'true',
      'output-file': '/dev/null',
    });
    expect(statSync('/dev/null').isCharacterDevice()).toBe(true);
    const pipe = join(tempFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    const [read] = await Promise.all([readFile(pipe), fetched({ body }, { 'output-file': pipe })]);
    expect(read.equals(body)).toBe(true);
    expect(
      (await fetched({ body }, { 'output-file': pipe, 'total-timeout': '1s' })).outputs['error-kind'],
    ).toBe('timeout');
  });

  test('the log itself is refused as a place', async () => {
    expect((await fetched({ body: '::error::x' }, { 'output-file': '/dev/stdout' })).errors).toEqual([
      expect.stringContaining("step's log"),
    ]);
  });
});

describe('mask', () => {
  const reply = {
    status: 403,
    body: { token: 'tok-55555', note: 'line one\n{\nline two', n: 123456, ok: 'yes' },
  };

  test('body masks each string of a JSON reply, and nothing short', async () => {
    const run = await fetched(reply, { mask: 'body', log: 'verbose' });
    expect(run.masks.sort()).toEqual(['line one', 'line two', 'tok-55555']);
    expect(run.log + run.summary).not.toMatch(/123456|yes/);
    expect(JSON.parse(run.outputs.body)).toEqual(reply.body);
  });

  test('a name masks what was extracted, and no found value is printed', async () => {
    const run = await fetched(
      { body: reply.body },
      { extract: 'Token: $.token', mask: 'token', expect: '$.n == 1' },
    );
    expect(run.masks).toEqual(['tok-55555']);
    expect(run.outputs.token).toBe('tok-55555');
    expect(run.log + run.summary + run.outputs['error-message']).not.toContain('123456');
  });
});

describe('an answer that comes during the upload', () => {
  async function upload(handle, node) {
    const cwd = tempFolder();
    writeFileSync(join(cwd, 'big'), Buffer.alloc(32 * MiB));
    const { url } = await listen(http.createServer(handle));
    return (await runAction({ url, 'body-file': 'big' }, { cwd, node })).outputs;
  }

  describe.each(NODES)('on %s', (_, node) => {
    test('a 200 is no pass if the server then drops the rest', async () => {
      const outputs = await upload(
        ({ socket }) => socket.write('HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n', () => socket.destroy()),
        node,
      );
      expect(outputs).toMatchObject({ ok: 'false', 'error-kind': 'network', attempts: '1' });
    });

    test('a 200 passes once the server has taken all of it', async () => {
      let whole;
      const outputs = await upload((request) => {
        request.socket.write('HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 0\r\n\r\n');
        whole = new Promise((done) => request.resume().on('close', () => done(request.complete)));
      }, node);
      expect([outputs.ok, await whole]).toEqual(['true', true]);
    });

    test('a 413 is reported even if the server closes at once', async () => {
      const refusal = 'HTTP/1.1 413 Too Large\r\nContent-Length: 3\r\n\r\nbig';
      const outputs = await upload(({ socket }) => socket.write(refusal, () => socket.destroy()), node);
      expect(outputs).toMatchObject({ 'error-kind': 'status', 'status-code': '413' });
    });
  });
});

describe('a long transfer', () => {
  const dripping = (pieces, ends) => (_, response) => {
    const timer = setInterval(() => (pieces-- > 0 ? response.write('.') : ends && response.end()), 50);
    response.on('close', () => clearInterval(timer));
  };
  const saving = { 'output-file': 'out', 'connect-timeout': 'none' };

  test('may outlast 30 s while it moves, with a progress line', async () => {
    const run = await fetched(dripping(45, true), saving, { env: fastClock(20) });
    expect(run.outputs).toMatchObject({ ok: 'true', body: '.'.repeat(45) });
    expect(run.log.match(/^Transfer with .* received \d+ bytes?$/gm).length).toBeGreaterThan(3);
  });

  test('shows its progress in a gate too, if it is saved', async () => {
    const { url } = await serve(dripping(20, true));
    const run = await runAction({ url, ...saving, wait: '20m', timeout: '20m' }, { env: fastClock(20) });
    expect(run.errors).toEqual([]);
    expect(run.log).toMatch(/^Transfer with /m);
  });

  test('ends after 30 s without progress', async () => {
    expect((await fetched(dripping(2, false), saving, { env: fastClock(20) })).errors[0]).toContain(
      'no progress for 30s',
    );
  });
});

describe('a file that another program holds', () => {
  const busy = (call, times) =>
    preloading(`const fs = require('fs'), real = fs.${call}; let left = ${times};
      fs.${call} = (...args) => { if (left-- > 0) throw Object.assign(new Error(), { code: 'EBUSY' }); real(...args); };`);

  test('is replaced once it is free', async () => {
    const { cwd, contents } = folderWithOldFile();
    await fetched({ body: 'new' }, { 'output-file': 'out' }, { cwd, env: busy('renameSync', 3) });
    expect(contents()).toEqual([['out', 'new']]);
  });

  test('does not cost the outputs when it cannot be removed', async () => {
    const run = await fetched(
      { status: 400 },
      { 'output-file': 'out' },
      { env: busy('unlinkSync', Infinity) },
    );
    expect(run.outputs).toMatchObject({ 'error-kind': 'status', 'status-code': '400' });
  });
});

test('output-file follows a link to a file that is not there yet', async () => {
  const cwd = tempFolder();
  symlinkSync('real', join(cwd, 'out'));
  await fetched({ body: 'new' }, { 'output-file': 'out' }, { cwd });
  expect(readFileSync(join(cwd, 'real'), 'utf8')).toBe('new');
});

test('a body that stays compressed passes no check on its text', async () => {
  const run = await fetched(
    { headers: { 'Content-Encoding': 'compress' }, body: 'x' },
    { expect: 'body not contains error' },
  );
  expect(run.errors[0]).toContain('compressed with compress');
});
