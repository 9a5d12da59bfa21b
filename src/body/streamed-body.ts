import type { BigIntStats } from 'node:fs';
import { Failure, fileProblem } from '../support/failure.ts';
import { MiB } from '../support/units.ts';
import type { Body, Payload } from './body.ts';
import { describeFile, openFile, statRegularFile, type LocalFile } from './local-file.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'file-changed': { label: string };
    'file-unreadable': { label: string; reason: string };
  }
}

const CHUNK_BYTES = MiB;

/** A file as one attempt found it. */
interface Snapshot extends LocalFile {
  readonly stats: BigIntStats;
}

type Segment = Buffer | Snapshot;

/** Texts and files, one after another. It holds two chunks and one open file, however many and large they are. */
export function streamedBody(parts: readonly (string | LocalFile)[], contentType: string): Body {
  return {
    contentType,
    fromFile: parts.some((part) => typeof part !== 'string'),
    preview: parts.map((part) => (typeof part === 'string' ? part : describeFile(part))).join(''),
    async open(): Promise<Payload> {
      const segments = await Promise.all(
        parts.map(async (part) => (typeof part === 'string' ? Buffer.from(part) : snapshot(part))),
      );
      const length = segments.reduce((sum, segment) => sum + sizeOf(segment), 0);
      return { length, chunks: () => readAhead(fillChunks(segments, length)) };
    },
  };
}

function sizeOf(segment: Segment): number {
  return Buffer.isBuffer(segment) ? segment.length : segment.size;
}

async function snapshot(file: LocalFile): Promise<Snapshot> {
  const stats = await reading(file, statRegularFile(file.path));
  return { ...file, size: Number(stats.size), stats };
}

/** Asks for the next chunk before it hands one over, so that the disk and the network work side by side. */
async function* readAhead(chunks: AsyncGenerator<Buffer, void>): AsyncGenerator<Buffer> {
  try {
    for (let next = chunks.next(), step = await next; !step.done; step = await next) {
      next = chunks.next();
      // Its failure is met at the await above, or no longer matters.
      next.catch(() => {});
      yield step.value;
    }
  } finally {
    await chunks.return();
  }
}

/** Packs the segments into two buffers in turn. The last chunk is held back until every file has proved unchanged. */
async function* fillChunks(segments: readonly Segment[], length: number): AsyncGenerator<Buffer, void> {
  const size = Math.min(CHUNK_BYTES, length);
  let [buffer, spare] = [Buffer.allocUnsafe(size), Buffer.allocUnsafe(Math.min(size, length - size))];
  let filled = 0;
  for (const segment of segments) {
    const source = await sourceOf(segment);
    try {
      for (let position = 0; position < sizeOf(segment);) {
        if (filled === buffer.length) {
          yield buffer;
          [buffer, spare, filled] = [spare, buffer, 0];
        }
        const room = buffer.subarray(filled, filled + sizeOf(segment) - position);
        const count = await source.read(room, position);
        position += count;
        filled += count;
      }
      await source.checkEnd?.();
    } finally {
      await source.close?.();
    }
  }
  const files = segments.filter((segment): segment is Snapshot => !Buffer.isBuffer(segment));
  await Promise.all(files.map(async (file) => checkUnchanged(file, (await snapshot(file)).stats)));
  if (filled > 0) yield buffer.subarray(0, filled);
}

interface Source {
  /** Gives the number of bytes it put into `room`, at least one. */
  read(room: Buffer, position: number): number | Promise<number>;
  checkEnd?(): Promise<void>;
  close?(): Promise<void>;
}

async function sourceOf(segment: Segment): Promise<Source> {
  if (Buffer.isBuffer(segment)) return { read: (room, position) => segment.copy(room, 0, position) };
  const handle = await reading(segment, openFile(segment.path));
  const readAt = async (room: Buffer, position: number): Promise<number> =>
    (await reading(segment, handle.read(room, 0, room.length, position))).bytesRead;
  return {
    async read(room, position) {
      const count = await readAt(room, position);
      if (count === 0) throw changed(segment);
      return count;
    },
    async checkEnd() {
      checkUnchanged(segment, await reading(segment, handle.stat({ bigint: true })));
      // Files such as those in /proc hold more than their size says.
      if ((await readAt(Buffer.alloc(1), segment.size)) > 0) throw changed(segment);
    },
    close: () => reading(segment, handle.close()),
  };
}

function checkUnchanged(file: Snapshot, now: BigIntStats): void {
  const { size, mtimeNs, ino } = file.stats;
  if (now.size !== size || now.mtimeNs !== mtimeNs || now.ino !== ino) throw changed(file);
}

function changed({ label }: LocalFile): Failure {
  return new Failure('file', { name: 'file-changed', label });
}

function reading<T>({ label }: LocalFile, operation: Promise<T>): Promise<T> {
  return operation.catch((error: unknown) => {
    throw new Failure('file', { name: 'file-unreadable', label, reason: fileProblem(error) });
  });
}
