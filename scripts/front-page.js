// Runs the README's first example against a stand-in on loopback, and writes the log that it prints into the README and
// a picture of its job summary to docs/summary.png. Usage: npm run front-page (needs Chromium and openssl)
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'yaml';
import { makeCertificate } from '../__tests__/support/certificates.js';
import { cleanUp, tempFolder } from '../__tests__/support/cleanup.js';
import { findProgram } from '../__tests__/support/programs.js';
import { runAction } from '../__tests__/support/run.js';
import { serve } from '../__tests__/support/servers.js';
import { serveProxy } from '../__tests__/transport/proxy-server.js';

const HOOK = 'https://hooks.example.com/deploy/k3Xw9QpZr72m';
const SHA = '9fceb02d0ae598e95dc970b74767f19372d61af8';
const STYLE = `
  body { font: 14px/1.5 sans-serif; color: #1f2328; margin: 16px 20px }
  h3 { margin: 0 0 12px } table { border-collapse: collapse } td, th { border: 1px solid #d1d9e0; padding: 5px 10px }
  tr:nth-child(even) { background: #f6f8fa } code, pre { font: 12px monospace; background: #eff1f3; border-radius: 6px }
  code { padding: 2px 4px } pre { padding: 12px; line-height: 1.2 } h4 { margin-top: 60px }`;

let triggeredAt = Infinity;
const tls = makeCertificate({ names: ['hooks.example.com', 'app.example.com'] });
const site = await serve(
  ({ method }) => {
    if (method === 'POST') triggeredAt = Date.now();
    const age = Date.now() - triggeredAt;
    if (method === 'POST') return { status: 202 };
    if (age > 8000 && age < 12_000) return { status: 502 };
    return { body: { commit: SHA.slice(0, 7), builtAt: age < 8000 ? '09:12' : '14:05' } };
  },
  { tls },
);
// The example's own host names reach the stand-in through this proxy.
const proxy = await serveProxy({ 'hooks.example.com:443': site, 'app.example.com:443': site });

const readme = readFileSync('README.md', 'utf8');
const example = /```yaml\n([^]*?)```/.exec(readme)[1];
const [step] = parse(example.replace('${{ secrets.DEPLOY_HOOK }}', HOOK).replace('${{ github.sha }}', SHA));
const env = { https_proxy: proxy.url, NODE_EXTRA_CA_CERTS: tls.certFile };
const { code, log, summary } = await runAction({ ...step.with, summary: 'always' }, { env, secrets: [HOOK] });
if (code !== 0) throw new Error(log);

writeFileSync(
  'README.md',
  readme.replace(/```text\n[^]*?```/, () => `\`\`\`text\n${log}\n\`\`\``),
);
const folder = tempFolder();
writeFileSync(
  join(folder, 'summary.html'),
  `<!doctype html><meta charset="utf-8"><style>${STYLE}</style>${summary.split('<h4>')[0]}`,
);
const flags = [
  ...'headless disable-gpu disable-quic no-first-run hide-scrollbars disable-sync'.split(' '),
  ...'disable-background-networking disable-component-update'.split(' '),
  // Chromium does not start as root with its sandbox.
  ...(process.getuid?.() === 0 ? ['no-sandbox'] : []),
  `user-data-dir=${join(folder, 'profile')}`,
  'window-size=960,270',
  'force-device-scale-factor=1.5',
  `screenshot=${resolve('docs/summary.png')}`,
];
execFileSync(findProgram('chromium'), [...flags.map((flag) => `--${flag}`), join(folder, 'summary.html')], {
  stdio: 'ignore',
});
await cleanUp();
