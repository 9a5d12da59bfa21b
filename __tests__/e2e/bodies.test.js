import { createHash, createHmac, randomBytes } from 'node:crypto';
import { appendFileSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onLinux } from '../support/platforms.js';
import { folderWith, partsOf } from '../body/bodies.js';
import { NODES, runAction } from '../support/run.js';
import { inTurn, listen, serve } from '../support/servers.js';

const MiB = 2 ** 20;
const MESSAGE = 'Fix "it"\r\n\n\\ ${HOME} é","admin":true,"x":"';
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** A folder with `big.bin`, which is all zeros and so takes next to no time to make. */
function folderWithBigFile(size) {
  const cwd = folderWith({ 'big.bin': '' });
  const path = join(cwd, 'big.bin');
  truncateSync(path, size);
  return { cwd, path };
}

describe.each(NODES)('on %s', (_, node) => {
  test.each([
    ['JSON', '{"text": "${MESSAGE}"}', 0],
    ['mended JSON', '{"text": "${MESSAGE}",}', 1],
    ['YAML', 'text: ${MESSAGE}', 0],
  ])('a commit message arrives whole in %s', async (_, body, warnings) => {
    const { url, requests } = await serve();
    const inputs = { url, body, 'body-mode': 'json', 'expand-env': 'MESSAGE' };
    const run = await runAction(inputs, { node, env: { MESSAGE } });
    expect([run.code, run.warnings.length]).toEqual([0, warnings]);
    expect(JSON.parse(requests[0].text)).toEqual({ text: MESSAGE });
    expect(requests[0]).toMatchObject({
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'application/json' },
    });
  });

  test('a signed upload of several chunks arrives whole, with a Content-Length', async () => {
    const { url, requests } = await serve();
    const text = randomBytes(3 * MiB).toString('hex');
    const cwd = folderWith({ 'dist/a é.txt': text, 'dist/b.css': 'b' });
    const inputs = { url, body: 'v: 1', files: 'f: dist/*', sign: 'github', 'sign-secret': 'the-key' };
    expect((await runAction(inputs, { node, cwd })).errors).toEqual([]);
    const [{ body, headers }] = requests;
    expect(headers['content-length']).toBe(String(body.length));
    expect(headers['x-hub-signature-256']).toBe(
      `sha256=${createHmac('sha256', 'the-key').update(body).digest('hex')}`,
    );
    const [field, ...files] = await partsOf({ bytes: body, contentType: headers['content-type'] });
    expect(field).toEqual(['v', '1']);
    expect(files.map(([, file]) => [file.filename, file.type, sha256(file.text)])).toEqual([
      ['a é.txt', 'text/plain', sha256(text)],
      ['b.css', 'text/css', sha256('b')],
    ]);
  });

  test.each([401, 413])('a %i in the middle of an upload is reported as that reply', async (status) => {
    const refuse = (_, response) => response.writeHead(status, { Connection: 'close' }).end('not this one');
    const { url } = await listen(http.createServer(refuse));
    const { cwd } = folderWithBigFile(256 * MiB);
    const { outputs } = await runAction({ url, 'body-file': 'big.bin' }, { node, cwd });
    expect(outputs).toMatchObject({
      'error-kind': 'status',
      'status-code': String(status),
      body: 'not this one',
    });
  });
});

test('a missing file is named, and nothing is sent', async () => {
  const server = await serve();
  const { outputs } = await runAction({ url: server.url, files: 'app: dist/app.zip' });
  expect(outputs['error-kind']).toBe('input');
  expect(outputs['error-message']).toContain('dist/app.zip');
  expect(server.connections).toBe(0);
});

test('a retry opens the file anew', async () => {
  const cwd = folderWith({ 'a.txt': 'first' });
  const replaceAndRefuse = () => {
    writeFileSync(join(cwd, 'a.txt'), 'the second');
    return { status: 429 };
  };
  const { url, requests } = await serve(inTurn(replaceAndRefuse, { body: 'ok' }));
  expect((await runAction({ url, 'body-file': 'a.txt', 'retry-delay': '10ms' }, { cwd })).code).toBe(0);
  expect(requests.map(({ text }) => text)).toEqual(['first', 'the second']);
});

test.each([
  ['shrinks', (path) => truncateSync(path, 5)],
  ['grows', (path) => appendFileSync(path, 'x')],
  ['is rewritten', (path) => writeFileSync(path, 'x', { flag: 'r+' })],
])('a file that %s during the upload fails the step, and no whole request arrives', async (_, change) => {
  const { cwd, path } = folderWithBigFile(128 * MiB);
  const endings = [];
  const receive = (request, response) => {
    change(path);
    endings.push(new Promise((done) => request.on('close', () => done(request.complete))));
    request.resume().on('end', () => response.end());
  };
  const { url } = await listen(http.createServer(receive));
  const { code, outputs } = await runAction({ url, 'body-file': 'big.bin' }, { cwd });
  expect([code, outputs['error-kind']]).toEqual([1, 'file']);
  expect(outputs['error-message']).toContain('"big.bin" changed');
  expect(await Promise.all(endings)).toEqual([false]);
});

test('a verbose log shows neither a credential field nor what a file holds', async () => {
  const { url } = await serve();
  const cwd = folderWith({ 'a.txt': 'file-content' });
  for (const more of [{ 'body-mode': 'form' }, { files: 'f: a.txt' }]) {
    const { log } = await runAction(
      { url, body: 'ref: trunk\ntoken: s3cret/42', log: 'verbose', ...more },
      { cwd },
    );
    expect(log).toContain('trunk');
    expect(log).not.toMatch(/s3cret|file-content/);
  }
});

// Linux keeps a process's own peak, where getrusage would count the parent's memory too.
onLinux('an upload of 1 GiB holds less than 140 MB', async () => {
  const { cwd } = folderWithBigFile(1024 * MiB);
  const probe = join(cwd, 'probe.mjs');
  writeFileSync(
    probe,
    `import fs from 'node:fs';
     process.on('exit', () => fs.writeFileSync('status', fs.readFileSync('/proc/self/status')));`,
  );
  let bytes = 0;
  const receive = (request, response) =>
    request.on('data', (chunk) => (bytes += chunk.length)).on('end', () => response.end());
  const { url } = await listen(http.createServer(receive));
  const env = { NODE_OPTIONS: `--import=${pathToFileURL(probe)}` };
  expect((await runAction({ url, 'body-file': 'big.bin' }, { cwd, env })).code).toBe(0);
  expect(bytes).toBe(1024 * MiB);
  const [, peakKiB] = /VmHWM:\s*(\d+)/.exec(readFileSync(join(cwd, 'status'), 'utf8'));
  expect(peakKiB * 1024).toBeLessThan(140e6);
});
