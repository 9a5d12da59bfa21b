import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onLinux } from '../support/platforms.js';
import { folderWith, partsOf, plan, readAll, sent } from './bodies.js';

const MiB = 2 ** 20;

async function opened(size, raw = { 'body-file': 'f' }) {
  const content = randomBytes(size);
  const cwd = folderWith({ f: content, first: 'x' });
  const { body } = await plan(raw, { cwd });
  return { body, cwd, content, path: join(cwd, 'f'), payload: await body.open() };
}

function openFilesIn(folder) {
  const links = fs.readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`);
  return links.filter((link) => fs.existsSync(link) && fs.readlinkSync(link).startsWith(folder)).length;
}

test.each([0, 1, MiB - 1, MiB, MiB + 1, 2 * MiB, 3 * MiB + 5])(
  '%i bytes come whole on each pass',
  async (size) => {
    const { payload, content } = await opened(size);
    expect(payload.length).toBe(size);
    for (let pass = 0; pass < 2; pass++) expect((await readAll(payload)).equals(content)).toBe(true);
  },
);

test('two buffers take turns, and a chunk stays intact until the next is asked for', async () => {
  const { payload, content } = await opened(5 * MiB);
  const memory = new Set();
  let at = 0;
  for await (const chunk of payload.chunks()) {
    await sleep(20);
    expect(chunk.equals(content.subarray(at, (at += chunk.length)))).toBe(true);
    memory.add(chunk.buffer);
  }
  expect([...memory].map(({ byteLength }) => byteLength)).toEqual([MiB, MiB]);
});

test('each attempt takes the file as it is then', async () => {
  const { body, path } = await opened(10);
  fs.writeFileSync(path, 'new');
  expect(String(await readAll(await body.open()))).toBe('new');
  fs.rmSync(path);
  await expect(body.open()).rejects.toMatchObject({ kind: 'file', problem: { label: '"f"' } });
});

function rewrite(path) {
  fs.writeFileSync(path, 'y', { flag: 'r+' });
  // A file system's clock may be too coarse to tell this write from the one just before.
  fs.utimesSync(path, 1000, 1000);
}

/** How many bytes came before the pass failed. `change` runs after the first chunk. */
async function bytesBeforeFailure(payload, change) {
  let bytes = 0;
  const pass = async () => {
    for await (const chunk of payload.chunks()) {
      if (bytes === 0) change();
      bytes += chunk.length;
    }
  };
  await expect(pass()).rejects.toMatchObject({ kind: 'file' });
  return bytes;
}

describe.each([
  ['shrinks', (path) => fs.truncateSync(path, 5)],
  ['grows', (path) => fs.appendFileSync(path, 'x')],
  ['is rewritten', rewrite],
  ['is removed', (path) => fs.rmSync(path)],
])('a file that %s', (_, change) => {
  test('during a pass fails it before the last byte', async () => {
    const { payload, path } = await opened(4 * MiB);
    expect(await bytesBeforeFailure(payload, () => change(path))).toBeLessThan(payload.length);
  });

  test('between signing and sending yields nothing', async () => {
    const { payload, path } = await opened(10);
    await readAll(payload);
    change(path);
    expect(await bytesBeforeFailure(payload, () => {})).toBe(0);
  });

  test('after its own part was read still fails the pass', async () => {
    const { payload, cwd } = await opened(4 * MiB, { files: 'a: first\nb: f' });
    expect(await bytesBeforeFailure(payload, () => change(join(cwd, 'first')))).toBeLessThan(payload.length);
  });
});

onLinux('a file that holds more than its size says is not sent as empty', async () => {
  await expect(sent({ 'body-file': '/proc/version' })).rejects.toMatchObject({ kind: 'file' });
});

onLinux('a pass that is abandoned or fails closes its file', async () => {
  const { payload, cwd, path } = await opened(4 * MiB);
  const chunks = payload.chunks();
  await chunks.next();
  expect(openFilesIn(cwd)).toBe(1);
  await chunks.return();
  expect(openFilesIn(cwd)).toBe(0);
  await bytesBeforeFailure(payload, () => fs.truncateSync(path, 5));
  expect(openFilesIn(cwd)).toBe(0);
});

onLinux('1,000 files are open one at a time', async () => {
  const texts = Array.from({ length: 1000 }, (_, n) => `${1000 + n}`.repeat(1000));
  const cwd = folderWith(Object.fromEntries(texts.map((text) => [text.slice(0, 4), text])));
  const { body } = await plan({ files: 'f: *' }, { cwd });
  const copies = [];
  for await (const chunk of (await body.open()).chunks()) {
    copies.push(Buffer.from(chunk));
    await sleep(200);
    expect(openFilesIn(cwd)).toBeLessThanOrEqual(1);
  }
  const parts = await partsOf({ ...body, bytes: Buffer.concat(copies) });
  expect(parts.map(([, { text }]) => text)).toEqual(texts);
});
