import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startDaemon } from '../support/programs.js';
import { freePort, serve } from '../support/servers.js';
import { folderWith } from './folders.js';

/**
 * Starts the real Prometheus on loopback, and waits until it has a rate for each job. `traffic` says, for each job and
 * status, by how much `http_requests_total` grows from one scrape to the next. It may be changed later.
 */
export async function startPrometheus(traffic) {
  const totals = {};
  const app = await serve(({ url }) => {
    const job = url.slice(1);
    const counters = (totals[job] ??= {});
    for (const [code, count] of Object.entries(traffic[job])) counters[code] = (counters[code] ?? 0) + count;
    const lines = Object.entries(counters).map(
      ([code, total]) => `http_requests_total{code="${code}"} ${total}\n`,
    );
    return { headers: { 'Content-Type': 'text/plain; version=0.0.4' }, body: lines.join('') };
  });
  const jobs = Object.keys(traffic);
  const config = {
    global: { scrape_interval: '500ms' },
    scrape_configs: jobs.map((job) => ({
      job_name: job,
      metrics_path: `/${job}`,
      static_configs: [{ targets: [`127.0.0.1:${app.port}`] }],
    })),
  };
  const folder = folderWith({ 'config.yml': JSON.stringify(config) });
  const port = await freePort();
  const flags = [
    `--config.file=${join(folder, 'config.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=127.0.0.1:${port}`,
  ];
  const prometheus = await startDaemon('prometheus', flags, port, { stopSignal: 'SIGKILL' });

  const query = new URLSearchParams({
    query: 'min by (job) (count_over_time(http_requests_total[1m])) >= 2',
  });
  for (let tries = 0; tries < 240; tries++) {
    const reply = await fetch(`${prometheus.url}/api/v1/query?${query}`);
    if (reply.ok && (await reply.json()).data.result.length === jobs.length) return prometheus;
    await sleep(250);
  }
  throw new Error(`Prometheus scraped too little:\n${prometheus.output()}`);
}
