import { createHash, randomBytes } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { tempFolder } from '../support/cleanup.js';
import { preloading } from '../support/preload.js';
import { describeWith, startDaemon } from '../support/programs.js';
import { runAction } from '../support/run.js';
import { freePort, serve } from '../support/servers.js';

const TEXT = 'release notes\n'.repeat(50);
const saved = ({ outputs }) => readFileSync(outputs['output-file']);

describeWith(['apache2-bin'], 'Apache with AddEncoding gzip .gz', () => {
  const packed = zlib.gzipSync(TEXT);
  let url;
  beforeAll(async () => {
    const [folder, port] = [tempFolder(), await freePort()];
    // Started by root, Apache reads the folder as another user.
    chmodSync(folder, 0o755);
    const config = [
      ...['mpm_event', 'authz_core', 'mime'].map(
        (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
      ),
      `ServerName localhost\nListen 127.0.0.1:${port}\nPidFile pid\nErrorLog errors\nDefaultRuntimeDir .`,
      `DocumentRoot ${folder}\nTypesConfig /dev/null\nAddEncoding gzip .gz`,
    ];
    writeFileSync(join(folder, 'httpd.conf'), config.join('\n'));
    writeFileSync(join(folder, 't.tar.gz'), packed);
    const options = { stopSignal: 'SIGKILL' };
    url = `${(await startDaemon('apache2', ['-X', '-d', folder, '-f', 'httpd.conf'], port, options)).url}/t.tar.gz`;
  });

  test.each([
    [{ 'output-file': 't.tar.gz' }, 'packed'],
    [{ 'output-file': 'T.TGZ' }, 'packed'],
    [{ 'output-file': 'folder/' }, 'packed'],
    [{ 'output-file': 't.tar.gz', headers: 'Accept-Encoding: gzip;q=0' }, 'packed'],
    [{ 'output-file': 't.tar', decompress: false }, 'packed'],
    [{ 'output-file': 't.tar' }, 'unpacked'],
    [{ 'output-file': 't.tar.gz', decompress: true }, 'unpacked'],
    [{ 'output-file': 't.tar.gz', headers: 'Accept-Encoding: br, gzip' }, 'unpacked'],
  ])('%j saves and hashes the file %s', async (inputs, form) => {
    const bytes = form === 'packed' ? packed : Buffer.from(TEXT);
    const sha256 = createHash('sha256').update(bytes).digest('hex');
    const run = await runAction({ url, ...inputs, expect: `sha256 == ${sha256}` });
    expect([run.errors, saved(run)]).toEqual([[], bytes]);
  });

  test('a body that stays packed passes no check on its text', async () => {
    const { errors } = await runAction({ url, decompress: false, expect: 'body not contains release' });
    expect(errors).toEqual([expect.stringContaining('compressed with gzip')]);
  });
});

describe('zstd', () => {
  const frame = (bytes) =>
    zlib.zstdCompressSync(bytes, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
  const skippable = Buffer.from('532a4d1803000000616263', 'hex');
  const fetched = async (body, inputs, options) => {
    const { url } = await serve(() => ({ headers: { 'Content-Encoding': 'zstd' }, body }));
    return runAction({ url, retries: 0, ...inputs }, options);
  };

  test('is decoded for the output and the checks', async () => {
    const { outputs } = await fetched(zlib.zstdCompressSync(TEXT), { expect: 'body contains notes' });
    expect(outputs).toMatchObject({ ok: 'true', body: TEXT });
  });

  test('is saved as it came, unless decompress is true; then every frame is decoded', async () => {
    const parts = [randomBytes(300_000), Buffer.alloc(0), Buffer.alloc(400_000), Buffer.from(TEXT)];
    const body = Buffer.concat(parts.flatMap((part) => [frame(part), skippable]));
    expect(saved(await fetched(body, { 'output-file': 'out' })).equals(body)).toBe(true);
    const run = await fetched(body, { 'output-file': 'out', decompress: true });
    expect(saved(run).equals(Buffer.concat(parts))).toBe(true);
  });

  const whole = frame(TEXT);
  test.each([
    ['cut in a block', whole.subarray(0, 15)],
    ['cut in its checksum', whole.subarray(0, -1)],
    ['cut in its second frame', Buffer.concat([whole, whole.subarray(0, 6)])],
    ['has a wrong checksum', Buffer.concat([whole.subarray(0, -4), Buffer.alloc(4)])],
    ['not zstd', Buffer.from(TEXT)],
  ])('fails when it is %s', async (_, body) => {
    expect((await fetched(body)).outputs['error-message']).toContain('zstd data is damaged or cut off');
  });

  test('stays packed on a Node that has no decoder', async () => {
    const env = preloading(`delete require('zlib').createZstdDecompress`);
    const { errors } = await fetched(whole, { expect: 'body not contains notes' }, { env });
    expect(errors).toEqual([expect.stringContaining('compressed with zstd')]);
  });
});
