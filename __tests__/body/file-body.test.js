import { execFileSync } from 'node:child_process';
import { chmodSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { onPosix } from '../support/platforms.js';
import { faultOf, folderWith, plan, sent } from './bodies.js';

const unlessRoot = process.getuid?.() ? test : test.skip;
const utf16 = (text) => Buffer.from(text, 'utf16le');
const JSON_TEXT = '{"name": "Zoë 😀"}\r\n';

test.each([
  ['UTF-8', JSON_TEXT],
  ['UTF-8 with a BOM', `\ufeff${JSON_TEXT}`],
  ['UTF-16 from PowerShell', utf16(`\ufeff${JSON_TEXT}`)],
  ['big-endian UTF-16', utf16(`\ufeff${JSON_TEXT}`).swap16()],
  ['UTF-16 with no BOM', utf16(JSON_TEXT)],
])('a JSON file in %s is sent as UTF-8', async (_, content) => {
  const body = await sent({ 'body-file': 'my päyload.JSON' }, { files: { 'my päyload.JSON': content } });
  expect(body).toMatchObject({ text: JSON_TEXT, contentType: 'application/json', fromFile: true });
});

test.each([
  ['json', Buffer.from('{\n"a": "Zoë"}', 'latin1'), /Line 2 .*Windows-1252/],
  ['form', Buffer.from('a: Zoë', 'latin1'), /Line 1 .*Windows-1252/],
  ['json', Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /UTF-32/],
  ['json', Buffer.from([0xff, 0xfe, 0x31]), /not valid UTF-16/],
  ['json', '', /"f" is empty/],
  ['form', '\r\n', /"f" is empty/],
  ['json', '/* note */ {"a": 1}', /JSON has no comments/],
  ['json', '```json\n{}\n```', /Markdown fence/],
  ['json', '{\n"a"}', /^body-file: .*line 2, column 4/],
])('a %s file that cannot be read as such names the cause (%#)', async (mode, f, message) => {
  expect(await faultOf({ 'body-file': 'f', 'body-mode': mode }, { files: { f } })).toMatch(message);
});

test.each([
  ['a.png', 'image/png'],
  ['a.yaml', 'text/yaml'],
  ['a.unheard-of', 'application/octet-stream'],
  ['json', 'application/octet-stream'],
])('%s is streamed byte for byte as %s', async (name, contentType) => {
  const bytes = Buffer.from([0xff, 0xfe, 0x7b, 0, 0x0d, 0x0a]);
  const preview = `(file "${name}", 6 bytes)`;
  const body = await sent({ 'body-file': name }, { files: { [name]: bytes } });
  expect(body).toMatchObject({ bytes, contentType, preview, fromFile: true });
});

test('a file with a Content-Encoding is streamed, whatever its Content-Type', async () => {
  const f = Buffer.from([0x1f, 0x8b, 0x08]);
  const headers = Object.entries({ 'Content-Type': 'application/json', 'Content-Encoding': 'gzip' });
  expect((await sent({ 'body-file': 'f' }, { files: { f }, headers })).bytes).toEqual(f);
});

test('past 32 MiB a .json file is streamed, unless JSON was asked for', async () => {
  const cwd = folderWith({ 'a.json': '' });
  truncateSync(join(cwd, 'a.json'), 32 * 2 ** 20 + 1);
  const { body } = await plan({ 'body-file': 'a.json' }, { cwd });
  expect(body).toMatchObject({ contentType: 'application/json', preview: '(file "a.json", 32 MiB)' });
  expect(await faultOf({ 'body-file': 'a.json', 'body-mode': 'json' }, { cwd })).toMatch(/32 MiB.*raw/);
});

test.each([
  ['gone.zip', /"gone.zip" cannot be read: there is no such file/],
  ['dir', /"dir" cannot be read: it is a folder/],
  ['@dir/f', /without "@"/],
  ['{"token": "s3cret"}', /^(?!.*s3cret).*text goes in body/],
])('the path %s is a fault', async (path, message) => {
  expect(await faultOf({ 'body-file': path }, { files: { 'dir/f': '' } })).toMatch(message);
});

onPosix('a pipe or a device is refused, not waited for', async () => {
  const cwd = folderWith({});
  execFileSync('mkfifo', [join(cwd, 'pipe.json')]);
  for (const path of ['pipe.json', '/dev/zero']) {
    expect(await faultOf({ 'body-file': path }, { cwd })).toMatch(/not a regular file/);
  }
});

unlessRoot('an unreadable file or folder is named before anything is sent', async () => {
  const cwd = folderWith({ f: 'x', 'dist/a.js': '', 'dist/locked/b.js': '' });
  for (const path of ['f', 'dist/locked']) chmodSync(join(cwd, path), 0);
  const { faults } = await plan({ files: 'a: f\nb: dist/**/*.js' }, { cwd });
  chmodSync(join(cwd, 'dist/locked'), 0o700);
  expect(faults).toEqual([
    expect.stringMatching(/"f" cannot be read: permission is denied/),
    expect.stringMatching(/cannot be listed: permission is denied/),
  ]);
});
