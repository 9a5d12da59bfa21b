import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AWS_ENV } from '../auth/sign/fixtures.js';
import { tempFolder } from '../support/cleanup.js';
import { describeWith, startDaemon } from '../support/programs.js';
import { runAction } from '../support/run.js';
import { freePort } from '../support/servers.js';

describeWith(['minio-server'], 'SigV4 against MinIO', () => {
  const [cwd, bytes] = [tempFolder(), randomBytes(3_000_000)];
  const sha256 = createHash('sha256').update(bytes).digest('hex');
  let minio;
  const s3 = (path, step, env = AWS_ENV) =>
    runAction(
      {
        url: `${minio.url}/site${path}`,
        sign: 'aws-sigv4',
        'aws-service': 's3',
        'aws-region': 'us-east-1',
        ...step,
      },
      { cwd, env },
    );
  const upload = { method: 'PUT', 'body-file': 'build.bin' };

  beforeAll(async () => {
    writeFileSync(join(cwd, 'build.bin'), bytes);
    const [folder, port] = [tempFolder(), await freePort()];
    const env = {
      PATH: process.env.PATH,
      HOME: folder,
      MINIO_UPDATE: 'off',
      MINIO_BROWSER: 'off',
      MINIO_ROOT_USER: AWS_ENV.AWS_ACCESS_KEY_ID,
      MINIO_ROOT_PASSWORD: AWS_ENV.AWS_SECRET_ACCESS_KEY,
    };
    minio = await startDaemon(
      'minio',
      ['server', join(folder, 'data'), '--address', `127.0.0.1:${port}`],
      port,
      { env },
    );
    expect((await s3('', { method: 'PUT', wait: '40s', 'wait-interval': '200ms' })).errors).toEqual([]);
  }, 90_000);

  test.each([
    ['plain/build.bin', 'plain/build.bin'],
    ['plus/1.0+7.zip', 'plus/1.0+7.zip'],
    ['escaped/1.0%2B7%20a.zip', 'escaped/1.0+7 a.zip'],
    ['odd/é 東京(1)=$,;@[2]*~!.bin', 'odd/é 東京(1)=$,;@[2]*~!.bin'],
  ])('stores %s under its name, and gives it back', async (path, key) => {
    expect(await s3(`/${path}`, upload)).toMatchObject({ code: 0, warnings: [] });
    const listing = await s3('', { query: `list-type: 2\nprefix: ${key}` });
    expect(listing.outputs.body).toContain(`<Key>${key}</Key>`);
    expect(
      (await s3(`/${path}`, { 'output-file': 'back.bin', expect: `sha256 == ${sha256}` })).errors,
    ).toEqual([]);
  });

  test('takes an unsigned payload', async () => {
    const headers = 'x-amz-content-sha256: UNSIGNED-PAYLOAD';
    const { code, log } = await s3('/unsigned', { ...upload, headers, log: 'verbose' });
    expect([code, log.match(/x-amz-content-sha256: .*/gi)[0]]).toEqual([
      0,
      'X-Amz-Content-Sha256: UNSIGNED-PAYLOAD',
    ]);
    expect(
      (await s3('/unsigned', { 'output-file': 'back.bin', expect: `sha256 == ${sha256}` })).errors,
    ).toEqual([]);
  });

  test('refuses a wrong key', async () => {
    const { outputs } = await s3('/wrong', upload, { ...AWS_ENV, AWS_SECRET_ACCESS_KEY: 'another-key' });
    expect([outputs['status-code'], outputs.body]).toEqual([
      '403',
      expect.stringContaining('SignatureDoesNotMatch'),
    ]);
  });

  test('a key with a dot segment never becomes another key', async () => {
    expect((await s3('/dots/./a', upload)).outputs['error-kind']).toBe('input');
    // MinIO has no such keys, and its refusal shows that the segment arrived.
    expect((await s3('/dots/%2E/a', upload)).outputs['status-code']).toBe('400');
    expect((await s3('/dots/a', {})).outputs['status-code']).toBe('404');
  });
});
