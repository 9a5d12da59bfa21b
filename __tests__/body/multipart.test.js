import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { splitGlob } from '../../src/body/glob.ts';
import { holds, textOf } from '../support/property.js';
import { faultOf, folderWith, partsOf, plan, sent } from './bodies.js';

const NAMES = ['a.txt', 'é b;c.csv', '[id].js', '@scope/p.js', 'dist/b.js', 'dist/a.js', 'dist/.hidden.js'];
const cwd = folderWith(
  Object.fromEntries([...NAMES, 'dist/sub/c.js', 'out (x86)/app (1).zip'].map((name) => [name, name])),
);
const contentsOf = async (path) =>
  (await partsOf(await sent({ files: `f: ${path}` }, { cwd }))).map(([, { text }]) => text);

test('fields come first, then files with their name and type', async () => {
  const files = 'doc: é b;c.csv\r\nlog=@a.txt; Filename="x;\\"y\\".log" ;type=text/x-log;charset=utf-8';
  const body = await sent({ body: 'note: a&b\nn=1%20&m=2', files }, { cwd });
  expect(await partsOf(body)).toEqual([
    ['note', 'a&b'],
    ['n', '1%20&m=2'],
    ['doc', { filename: 'é b;c.csv', type: 'text/csv', text: 'é b;c.csv' }],
    ['log', { filename: 'x;"y".log', type: 'text/x-log;charset=utf-8', text: 'a.txt' }],
  ]);
  expect(body.fromFile).toBe(true);
});

test('the preview names a file in place of its content, and credentials are hidden', async () => {
  const { preview, hidden } = await sent({ body: 'token: t0ken\nref: main', files: 'f: a.txt' }, { cwd });
  expect(preview).toContain('Content-Type: text/plain\r\n\r\n(file "a.txt", 5 bytes)\r\n');
  expect(hidden).toEqual(['t0ken']);
});

test("the user's multipart type gets a boundary, a new one each run", async () => {
  const run = () => sent({ body: 'a: 1' }, { type: 'multipart/related; type="text/xml"' });
  const [first, second] = [await run(), await run()];
  expect(first.contentType).toMatch(/^multipart\/related; type="text\/xml"; boundary=hookline-\w{32}$/);
  expect(first.contentType).not.toBe(second.contentType);
  expect(first.fromFile).toBe(false);
});

test('a filename may hold a variable', async () => {
  const body = await sent({ files: 'f: a.txt;filename=${A}.png' }, { cwd, env: { A: ';type=a/b"\r\n' } });
  expect(await partsOf(body)).toEqual([
    ['f', { filename: ';type=a/b"\r\n.png', type: 'image/png', text: 'a.txt' }],
  ]);
});

test.each([
  ['dist/*.js', ['dist/a.js', 'dist/b.js']],
  ['./dist/**/[bc].js', ['dist/b.js', 'dist/sub/c.js']],
  ['dist/../{a,z}.txt', ['a.txt']],
  ['~/dist/?.js', ['dist/a.js', 'dist/b.js']],
  [join(cwd, 'dist', 'sub', '*'), ['dist/sub/c.js']],
  ['out (x86)/app (1)*', ['out (x86)/app (1).zip']],
  ['*(x86)/*.zip', ['out (x86)/app (1).zip']],
  ['[id].js', ['[id].js']],
  ['@scope/*.js', ['@scope/p.js']],
  ['@dist/sub/*', ['dist/sub/c.js']],
])('the path %s finds %j', async (path, found) => {
  expect(await contentsOf(path)).toEqual(found);
});

test('a glob follows a link to a folder whose name only opens like that of its own', async () => {
  const linked = folderWith({ 'dist/a.js': '', 'build/b.js': '', 'build-extra/c.js': '' });
  symlinkSync(join(linked, 'build'), join(linked, 'dist/app'), 'junction');
  symlinkSync(join(linked, 'build-extra'), join(linked, 'build/extra'), 'junction');
  const parts = await partsOf(await sent({ files: 'f: dist/**' }, { cwd: linked }));
  expect(parts.map(([, { filename }]) => filename)).toEqual(['a.js', 'b.js', 'c.js']);
});

test('a glob ends although a link leads back to its own folder', async () => {
  const looped = folderWith({ 'd/a.js': '' });
  symlinkSync(join(looped, 'd'), join(looped, 'd/loop'), 'junction');
  const parts = await partsOf(await sent({ files: 'f: **/*.js' }, { cwd: looped }));
  expect(new Set(parts.map(([, { filename }]) => filename))).toEqual(new Set(['a.js']));
});

test.each([
  ['dist\\**\\*.zip', '\\', 'dist/', '**/*.zip'],
  ['D:\\a\\Program Files (x86)\\*.msi', '\\', 'D:/a/Program Files (x86)/', '*.msi'],
  ['\\\\server\\share\\{a,b}.zip', '\\', '//server/share/', '{a,b}.zip'],
  ['app/\\[id\\]/*.js', '/', 'app/', '\\[id\\]/*.js'],
])('%s, where %s parts folders, is searched in %s', (typed, separator, folder, pattern) => {
  expect(splitGlob(typed, separator)).toEqual({ folder, pattern });
});

test.each([
  ['f: dist/*.zip', /No file matches "dist\/\*.zip"/],
  ['f: dist', /"dist" cannot be read: it is a folder/],
  ['f: dist/*.js;filename=x', /one filename to 2 files/],
  ['f: a.txt;type=zip', /Line 1 has no valid type/],
  ['f: a.txt;type="a/b;\\r\\nX: 1"', /no valid type/],
  ['f: "dist\\new.js"', /backslash starts an escape/],
  ['f: *a*a*a*a*a*b', /more than 5 "\*" in one name/],
  ['f: part{1..12}.bin', /range, which is not supported/],
  ['f:', /has no path/],
  ['# none', /names no file/],
])('%s is a fault', async (files, message) => {
  expect(await faultOf({ files }, { cwd })).toMatch(message);
});

test('faults in the fields and in every file are reported together', async () => {
  const { faults } = await plan({ body: 'no pair', files: 'a: x\nb: y' }, { cwd });
  expect(faults.map((fault) => fault.split(':')[0])).toEqual(['body', 'files', 'files']);
});

test('more than 10,000 files are refused', async () => {
  const files = Object.fromEntries(Array.from({ length: 10_001 }, (_, n) => [n, '']));
  expect(await faultOf({ files: 'f: *' }, { files })).toMatch(/more than 10000 files/);
});

test('a glob of more than 1,000 characters is refused', async () => {
  expect(await faultOf({ files: `f: ${'['.repeat(1001)}` }, { cwd })).toMatch(/more than 1000 characters/);
});

test('any entry gives files or a fault', () => {
  const entry = textOf(
    'a.txt',
    '*',
    '?',
    '[',
    ']',
    '{',
    '}',
    ',',
    '(',
    ')',
    '!',
    '\\',
    '"',
    ';type=',
    ';filename=',
  );
  return holds(
    fc.asyncProperty(entry, async (text) => {
      const { body, faults } = await plan({ files: `f: dist/${text}` }, { cwd });
      expect(faults.length > 0 || body.preview.includes('filename=')).toBe(true);
    }),
  );
});
