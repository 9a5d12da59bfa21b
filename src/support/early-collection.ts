import { MiB } from './units.ts';

const COLLECT_EVERY = 4 * MiB;

let pending = 0;
let collector: Promise<(options: { type: 'minor' }) => void> | undefined;

async function loadCollector(): NonNullable<typeof collector> {
  const [{ setFlagsFromString }, { runInNewContext }] = await Promise.all([
    import('node:v8'),
    import('node:vm'),
  ]);
  // The first flag keeps the young generation at its first size. The second gives `gc` to contexts made from now on.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--expose-gc');
  return runInNewContext('globalThis.gc ?? (() => {})') as () => void;
}

/**
 * Counts bytes that were used once and are now garbage, and collects them every few MiB. Left alone, V8 lets them pile
 * up during a download or a long gate, which doubles the memory of the process.
 */
export function dropped(bytes: number): void {
  pending += bytes;
  if (pending < COLLECT_EVERY) return;
  pending = 0;
  void (collector ??= loadCollector()).then((collect) => collect({ type: 'minor' }));
}
