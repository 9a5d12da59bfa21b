import { Failure } from '../../support/failure.ts';

const FRAME = 0xfd2fb528;
/** Skippable frames hold no content. Their mark may end in any four bits. */
const SKIPPABLE_FRAME = 0x184d2a5;
const REPEATED_BYTE_BLOCK = 1;

/**
 * Splits a zstd stream into its frames (RFC 8878, section 3.1), and throws if it ends inside one.
 * Each frame must be read to its end before the next is asked for.
 */
export async function* zstdFrames(source: AsyncIterable<Buffer>): AsyncGenerator<AsyncIterable<Buffer>> {
  const reader = new ByteReader(source);
  while (await reader.hasMore()) {
    const mark = await reader.take(4);
    if (mark.readUInt32LE() === FRAME) yield frameOf(mark, reader);
    else if (mark.readUInt32LE() >>> 4 === SKIPPABLE_FRAME)
      await reader.skip((await reader.take(4)).readUInt32LE());
    else throw damaged();
  }
}

async function* frameOf(mark: Buffer, reader: ByteReader): AsyncGenerator<Buffer> {
  const descriptor = await reader.take(1);
  const flags = descriptor.readUInt8();
  const isSingleSegment = (flags & 0x20) !== 0;
  const windowSize = isSingleSegment ? 0 : 1;
  const dictionaryId = [0, 1, 2, 4][flags & 3] ?? 0;
  const contentSize = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6] ?? 0;
  yield Buffer.concat([mark, descriptor, await reader.take(windowSize + dictionaryId + contentSize)]);
  for (let isLast = false; !isLast;) {
    const header = await reader.take(3);
    const bits = header.readUIntLE(0, 3);
    isLast = (bits & 1) === 1;
    const size = ((bits >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : bits >> 3;
    const checksum = isLast && flags & 4 ? 4 : 0;
    yield Buffer.concat([header, await reader.take(size + checksum)]);
  }
}

function damaged(): Failure {
  return new Failure('network', { name: 'coding-damaged', coding: 'zstd' });
}

class ByteReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #held: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer>) {
    this.#chunks = source[Symbol.asyncIterator]();
  }

  async hasMore(): Promise<boolean> {
    while (this.#held.length === 0) {
      const next = await this.#chunks.next();
      if (next.done) return false;
      this.#held = next.value;
    }
    return true;
  }

  async take(count: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    await this.skip(count, (piece) => pieces.push(piece));
    return Buffer.concat(pieces);
  }

  async skip(count: number, onPiece: (piece: Buffer) => void = () => {}): Promise<void> {
    for (let left = count; left > 0;) {
      if (!(await this.hasMore())) throw damaged();
      const piece = this.#held.subarray(0, left);
      this.#held = this.#held.subarray(piece.length);
      left -= piece.length;
      onPiece(piece);
    }
  }
}
