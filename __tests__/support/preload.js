import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './cleanup.js';

/** The environment that makes Node run `source` before the program: for a DNS or a clock that misbehaves. */
export function preloading(source) {
  const file = join(tempFolder(), 'preload.cjs');
  writeFileSync(file, source);
  return { NODE_OPTIONS: `--require ${JSON.stringify(file)}` };
}

/** The environment in which the program's clock and timers run `factor` times as fast. */
export function fastClock(factor) {
  return preloading(`
    const { uptime } = process;
    process.uptime = () => uptime() * ${factor};
    for (const name of ['setTimeout', 'setInterval']) {
      const timer = globalThis[name];
      globalThis[name] = (act, ms = 0, ...rest) => timer(act, ms / ${factor}, ...rest);
    }`);
}
