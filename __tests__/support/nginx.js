import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './cleanup.js';
import { startDaemon } from './programs.js';
import { freePort } from './servers.js';

/**
 * Starts nginx with a loopback server for each entry of `sites`, which maps a name to that server's directives.
 * One with an `ssl_certificate` speaks TLS. Returns the URL of each by its name.
 */
export async function startNginx(sites) {
  const folder = tempFolder();
  const [urls, servers, ports] = [{}, [], []];
  for (const [name, directives] of Object.entries(sites)) {
    const [port, isSecure] = [await freePort(), directives.includes('ssl_certificate')];
    ports.push(port);
    urls[name] = `${isSecure ? 'https' : 'http'}://127.0.0.1:${port}`;
    servers.push(`server { listen 127.0.0.1:${port}${isSecure ? ' ssl' : ''}; ${directives} }`);
  }
  const temps = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  const config = [
    // One process, which keeps the user who started it and so can read the test's files.
    'daemon off; master_process off; pid nginx.pid; events {}',
    `http { access_log off; ${temps.join(' ')}`,
    ...servers,
    '}',
  ];
  writeFileSync(join(folder, 'nginx.conf'), config.join('\n'));
  await startDaemon('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], ports.at(-1));
  return urls;
}
