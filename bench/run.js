// Usage: npm run bench [-- start transfer resume targets growth]. It needs curl, openssl and GNU time, and 2 GiB of disk.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { makeAuthority, makeCertificate } from '../__tests__/support/certificates.js';
import { cleanUp } from '../__tests__/support/cleanup.js';
import { NODE_24 } from '../__tests__/support/run.js';
import { action, compare, folder, run } from './measure.js';

const authority = makeAuthority();
const { certFile, keyFile } = makeCertificate({ issuer: authority });
const server = spawn(NODE_24, [join(import.meta.dirname, 'server.js'), certFile, keyFile], {
  stdio: ['pipe', 'pipe', 'inherit'],
});
const [plainPort, securePort] = String(await once(server.stdout, 'data'))
  .trim()
  .split(' ');
const [HTTP, HTTPS] = [`http://127.0.0.1:${plainPort}`, `https://127.0.0.1:${securePort}`];

const trusting = { NODE_EXTRA_CA_CERTS: authority.certFile };
const curl = (...args) => ({ args: ['curl', '-fsS', '--cacert', authority.certFile, ...args] });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const figure = ({ ms, mb }) => `${ms.toFixed(ms < 1000 ? 1 : 0)} ms, ${mb.toFixed(0)} MB`;
const print = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const printRatio = (work, ours, name, theirs) =>
  print(work, figure(ours), `${name}: ${figure(theirs)}`, `${(ours.ms / theirs.ms).toFixed(2)}×`);

function fileOf(mebibytes) {
  const [name, block] = [`${mebibytes}.bin`, randomBytes(2 ** 20)];
  writeFileSync(join(folder, name), '');
  times(mebibytes, () => appendFileSync(join(folder, name), block));
  return name;
}

function start() {
  const post = { url: `${HTTPS}/hook`, body: '{"ref": "main"}' };
  const bare = (env) => ({
    args: [NODE_24, join(import.meta.dirname, 'bare.cjs')],
    env: { TARGET: post.url, ...env },
  });
  const [node, printing, plain, signed, curled, nodeWithCa, withCa] = compare(
    [
      bare(trusting),
      bare({ ...trusting, PRINTS: 'yes' }),
      action(post, trusting),
      action({ ...post, sign: 'github', 'sign-secret': 'a-secret', expect: '$.state == live' }, trusting),
      curl('--json', post.body, post.url),
      bare({ CA: authority.cert }),
      action({ ...post, 'ca-cert': authority.cert }),
    ],
    151,
  );
  printRatio('One HTTPS POST', plain, 'bare Node', node);
  printRatio('The same, signed, with a JSONPath check', signed, 'bare Node', node);
  printRatio('One HTTPS POST with `ca-cert`', withCa, 'bare Node with `ca`', nodeWithCa);
  printRatio('One HTTPS POST', plain, 'bare Node that prints', printing);
  printRatio('One HTTPS POST', plain, 'curl', curled);
}

function transfer() {
  const file = fileOf(1024);
  const before = () => rmSync(join(folder, 'saved'), { force: true });
  for (const [scheme, origin] of Object.entries({ HTTP, HTTPS })) {
    const [url, source] = [`${origin}/upload`, `${origin}/mebibytes/1024`];
    const [up, curlUp] = compare(
      [action({ url, method: 'PUT', 'body-file': file }, trusting), curl('-H', 'Expect:', '-T', file, url)],
      7,
    );
    printRatio(`1 GiB up, ${scheme}`, up, 'curl', curlUp);
    const downloads = [
      action({ url: source, 'output-file': 'saved' }, trusting),
      curl('-o', 'saved', source),
    ];
    const [down, curlDown] = compare(
      downloads.map((command) => ({ ...command, before })),
      7,
    );
    printRatio(`1 GiB down to a file, ${scheme}`, down, 'curl', curlDown);
  }
  const [signed, unsigned] = compare(
    [{ sign: 'stripe', 'sign-secret': 'a-secret' }, {}].map((signing) =>
      action({ url: HTTP, 'body-file': file, ...signing }),
    ),
    3,
  );
  printRatio('1 GiB up, HTTP, signed', signed, 'unsigned', unsigned);
  before();
}

function targets() {
  const urls = times(1000, (index) => `${HTTPS}/after-ms/20/${index}`);
  const [ours, reconnecting, theirs] = compare(
    [
      action({ url: urls.join('\n') }, trusting),
      action({ url: urls.join('\n'), 'reuse-connections': false }, trusting),
      curl('--parallel', '--parallel-max', '16', ...urls),
    ],
    9,
  );
  printRatio('1,000 HTTPS pages of one site, 20 ms each, 16 at once', ours, 'curl', theirs);
  printRatio('The same with `reuse-connections: false`', reconnecting, 'curl', theirs);
}

/** In bytes and not in time: those that the server sent, over those of the file. */
async function resume() {
  const mebibytes = 256;
  run(action({ url: `${HTTP}/cut-once/${mebibytes}`, 'output-file': 'saved', 'retry-delay': 0 }));
  rmSync(join(folder, 'saved'));
  const sent = Number(await (await fetch(`${HTTP}/bytes-sent`)).text()) / 2 ** 20;
  print(
    '256 MiB down, cut at nine tenths',
    `${sent.toFixed(1)} MiB`,
    `the file: ${mebibytes} MiB`,
    `${(sent / mebibytes).toFixed(2)}×`,
  );
}

function growth() {
  const lines = (count, make) => times(count, make).join('\n');
  function files(count) {
    mkdirSync(join(folder, `files-${count}`));
    times(count, (index) => writeFileSync(join(folder, `files-${count}`, `${index}.txt`), 'x'.repeat(1000)));
    return { files: `file: files-${count}/*` };
  }
  const cases = [
    ['targets', 100, (count) => ({ url: lines(count, (index) => `${HTTP}/after-ms/0/${index}`) })],
    [
      'probes',
      1000,
      (count) => ({
        url: `${HTTP}/ready-at-probe/${count}/x`,
        wait: '5m',
        'wait-interval': 0,
        expect: '$.state == live',
      }),
    ],
    ['seconds of hold', 2, (count) => ({ wait: '1m', 'wait-interval': 0, 'wait-hold': `${count}s` })],
    ['checks', 500, (count) => ({ expect: lines(count, (index) => `$.state != v${index}`) })],
    ['pairs', 1000, (count) => ({ 'body-mode': 'form', body: lines(count, (index) => `k${index}: v`) })],
    ['multipart files', 500, files],
    ['MiB of body', 100, (count) => ({ 'body-file': fileOf(count) })],
  ];
  for (const [what, count, inputs] of cases) {
    const [small, large] = compare(
      [count, 10 * count].map((size) => action({ url: HTTP, ...inputs(size) })),
      3,
    );
    printRatio(`${(10 * count).toLocaleString('en')} ${what}`, large, count.toLocaleString('en'), small);
  }
}

const SUITES = { start, transfer, resume, targets, growth };
try {
  console.log(
    `${cpus().length} × ${cpus()[0].model}, Node ${process.version}. Medians of whole processes, with peak memory.\n`,
  );
  print('Work', 'Hookline', 'Baseline', 'Ratio');
  print('---', '---', '---', '---');
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES))
    await SUITES[name]();
} finally {
  server.stdin.end();
  await cleanUp();
}
