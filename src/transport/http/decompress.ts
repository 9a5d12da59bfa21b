import { pipeline, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { errorCode, Failure } from '../../support/failure.ts';
import { KiB } from '../../support/units.ts';

declare module '../../support/failure.ts' {
  interface Problems {
    'too-many-codings': { most: number };
    'coding-damaged': { coding: string };
  }
}

const options = { chunkSize: 64 * KiB };

const DECODERS = new Map<string, (firstByte: number) => Transform>([
  ['gzip', () => zlib.createGunzip(options)],
  ['x-gzip', () => zlib.createGunzip(options)],
  ['br', () => zlib.createBrotliDecompress(options)],
  // Servers send deflate with and without its zlib wrapping. The wrapping opens with compression method 8.
  [
    'deflate',
    (first) => ((first & 0x8f) === 8 ? zlib.createInflate(options) : zlib.createInflateRaw(options)),
  ],
]);

const MOST_CODINGS = 5;

/** Undoes a `Content-Encoding`. A body with a coding that is not known here stays as it came. */
export function inflated(source: AsyncIterable<Buffer>, header: string): AsyncIterable<Buffer> {
  const codings =
    header
      .toLowerCase()
      .match(/[^\s,]+/g)
      ?.filter((coding) => coding !== 'identity') ?? [];
  if (!codings.every((coding) => DECODERS.has(coding))) return source;
  if (codings.length > MOST_CODINGS)
    throw new Failure('network', { name: 'too-many-codings', most: MOST_CODINGS });
  return codings.reduceRight(decoded, source);
}

async function* decoded(source: AsyncIterable<Buffer>, coding: string): AsyncGenerator<Buffer> {
  const iterator = source[Symbol.asyncIterator]();
  const first = await iterator.next();
  // HEAD, 204 and 304 name a coding and have no body to decode.
  const decoder = first.done ? undefined : DECODERS.get(coding)?.(first.value[0] ?? 0);
  if (!decoder) return;
  decoder.write(first.value);
  try {
    yield* pipeline({ [Symbol.asyncIterator]: () => iterator }, decoder, () => {});
  } catch (error) {
    if (!/^(Z_|ERR__ERROR_)/.test(errorCode(error))) throw error;
    throw new Failure('network', { name: 'coding-damaged', coding });
  }
}
