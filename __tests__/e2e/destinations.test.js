import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../docs/folders.js';
import { onPosix } from '../support/platforms.js';
import { preloading } from '../support/preload.js';
import { runAction } from '../support/run.js';
import { inTurn, serve, serveSocket } from '../support/servers.js';

/** Posts to each path in turn. */
async function posted(paths, inputs, options) {
  const server = await serve();
  const url = paths.map((path) => server.url + path).join('\n');
  const run = await runAction({ url, method: 'POST', concurrency: 1, ...inputs }, options);
  return { ...run, kind: run.outputs['error-kind'], sent: server.requests.length };
}

const stopped = (kind, reason) => ({ kind, sent: 0, errors: [expect.stringContaining(reason)] });

describe('no target is sent to', () => {
  test("if a later one's name is too long, in a folder that is still to be made", async () => {
    const run = await posted(['/first', `/${'n'.repeat(300)}`], { 'output-file': 'new/' });
    expect(run).toMatchObject(stopped('file', 'the name is too long'));
    expect(readdirSync(run.cwd)).toEqual([]);
  });

  onPosix.each([
    ['below a file', '../file/below', 'not a folder'],
    ['to itself', 'second', 'ELOOP'],
  ])("if a later one's file is a link that leads %s", async (_, place, reason) => {
    const cwd = folderWith({ file: '', 'out/first': 'old' });
    symlinkSync(place, join(cwd, 'out/second'));
    expect(await posted(['/first', '/second'], { 'output-file': 'out/' }, { cwd })).toMatchObject(
      stopped('file', reason),
    );
  });

  test("if the jar's name is too long", async () => {
    expect(await posted(['/'], { 'cookie-jar': `new/${'n'.repeat(300)}` })).toMatchObject(
      stopped('file', 'too long'),
    );
  });

  test('if the jar would overwrite the reply', async () => {
    const run = await posted(['/jar'], { 'output-file': 'out/', 'cookie-jar': './out/jar' });
    expect(run).toMatchObject(stopped('input', 'the same file as cookie-jar'));
  });

  onPosix("if the file is another user's, in a folder such as /tmp", async () => {
    const cwd = folderWith({ out: 'old' });
    chmodSync(cwd, 0o1777);
    const env = preloading(`require('os').userInfo = () => ({ uid: process.getuid() + 1 });`);
    expect(await posted(['/'], { 'output-file': 'out' }, { cwd, env })).toMatchObject(
      stopped('file', 'another user'),
    );
    expect(await posted(['/'], { 'output-file': 'out' }, { cwd })).toMatchObject({ code: 0, sent: 1 });
  });
});

test('a dry run does not ask whether the file could be written', async () => {
  const cwd = folderWith({ file: '' });
  expect((await posted(['/'], { 'output-file': 'file/below', 'dry-run': true }, { cwd })).code).toBe(0);
});

onPosix(
  "outside Windows, a read-only file is replaced and Windows' reserved names are ordinary",
  async () => {
    const cwd = folderWith({ 'in?/nul': 'old' });
    chmodSync(join(cwd, 'in?/nul'), 0o444);
    const run = await posted(['/nul', '/con.'], { 'output-file': 'in?/', 'cookie-jar': 'NUL' }, { cwd });
    expect(run).toMatchObject({ code: 0, warnings: [] });
    expect(['nul', 'con.'].map((name) => readFileSync(join(cwd, 'in?', name), 'utf8'))).toEqual(['ok', 'ok']);
    expect(existsSync(join(cwd, 'NUL'))).toBe(true);
  },
);

test('the null device as the jar keeps cookies across attempts', async () => {
  const { url, requests } = await serve(inTurn({ status: 503, headers: { 'Set-Cookie': 'a=1' } }, {}));
  expect((await runAction({ url, 'cookie-jar': '/dev/null', 'retry-delay': '1ms' })).code).toBe(0);
  expect(requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'a=1']);
});

test("a service among the targets has no reply to save, and so needs no file's name", async () => {
  const redis = await serveSocket((socket) => socket.once('data', () => socket.end('+PONG\r\n')));
  const url = `${(await serve()).url}/page\nredis://127.0.0.1:${redis.port}`;
  const { errors, cwd } = await runAction({ url, 'output-file': 'out/' });
  expect([errors, readdirSync(join(cwd, 'out'))]).toEqual([[], ['page']]);
});
