import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { preloading } from '../support/preload.js';
import { ACTION, runAction } from '../support/run.js';
import { serve } from '../support/servers.js';

const folder = dirname(ACTION);

/** The bytes of the bundle that a step loads, and Node's own modules beside them. */
async function loadedBy(inputs) {
  const record = join(tempFolder(), 'loaded');
  const env = preloading(`process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(record)},
    JSON.stringify({ files: Object.keys(require.cache), builtIn: process.moduleLoadList })));`);
  const tls = makeCertificate();
  const { url } = await serve(() => ({ body: { state: 'live' } }), { tls });
  const run = await runAction(
    { url, body: '{}', ...inputs },
    { env: { ...env, NODE_EXTRA_CA_CERTS: tls.certFile } },
  );
  expect(run.outputs.ok).toBe('true');
  const { files, builtIn } = JSON.parse(readFileSync(record, 'utf8'));
  const sizes = files.filter((file) => file.startsWith(folder)).map((file) => statSync(file).size);
  return {
    chunks: sizes.length,
    bytes: sizes.reduce((sum, size) => sum + size),
    builtIn: builtIn.join('\n'),
  };
}

test('a JSON POST loads one file within its budget, and none of the heavy parts of Node', async () => {
  const { chunks, bytes, builtIn } = await loadedBy({});
  expect(chunks).toBe(1);
  expect(bytes).toBeLessThan(132_000);
  expect(builtIn).not.toMatch(/undici|child_process|zlib/);
});

test('a signed POST with a JSONPath check stays within its budget', async () => {
  expect(
    (await loadedBy({ sign: 'github', 'sign-secret': 'a-secret', expect: '$.state == live' })).bytes,
  ).toBeLessThan(158_000);
});

test('the action carries neither undici nor the command, and has the licences of what it does carry', () => {
  const code = readdirSync(folder)
    .filter((name) => name.endsWith('.js'))
    .map((name) => readFileSync(join(folder, name), 'utf8'));
  expect(code.filter((text) => /UND_ERR|from-curl|HOOKLINE_/.test(text))).toHaveLength(0);
  const licences = readFileSync(join(folder, 'licenses.txt'), 'utf8').split('\n');
  const bundled = [
    '@actions/core',
    '@actions/http-client',
    'yaml',
    'json-p3',
    'tough-cookie',
    'aws4',
    'mime',
    'tinyglobby',
    'socks',
  ];
  expect(licences).toEqual(expect.arrayContaining(bundled));
});
