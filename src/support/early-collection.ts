import { MiB } from './units.ts';

const COLLECT_EVERY = 4 * MiB;

let pending = 0;
let collector: Promise<(options: { type: 'minor' }) => void> | undefined;

async function loadCollector(): NonNullable<typeof collector> {
  const [{ setFlagsFromString }, { runInNewContext }] = await Promise.all([
    import('node:v8'),
    import('node:vm'),
  ]);
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--expose-gc');
  return runInNewContext('globalThis.gc ?? (() => {})') as () => void;
}

/**
 * Notes memory that was used once and dropped. Left alone, V8 lets about 100 MB of it pile up during a download or a
 * long gate. Collecting the young generation early keeps memory flat, and is faster than mapping new pages.
 */
export function dropped(bytes: number): void {
  pending += bytes;
  if (pending < COLLECT_EVERY) return;
  pending = 0;
  void (collector ??= loadCollector()).then((collect) => collect({ type: 'minor' }));
}
