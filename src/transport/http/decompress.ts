import { pipeline, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { errorCode, Failure } from '../../support/failure.ts';
import { KiB } from '../../support/units.ts';
import { zstdFrames } from './zstd-frames.ts';

declare module '../../support/failure.ts' {
  interface Problems {
    'too-many-codings': { most: number };
    'coding-damaged': { coding: string };
  }
}

type Bytes = AsyncIterable<Buffer>;

/** What is done about a `Content-Encoding`: all of it is undone, or the body stays as it came. */
export interface Decoding {
  readonly decode?: (source: Bytes) => Bytes;
  readonly undecodedCoding?: string;
}

const options = { chunkSize: 64 * KiB };
const gunzip = (source: Bytes): Bytes => through(source, () => zlib.createGunzip(options));

const DECODERS = new Map<string, (source: Bytes) => Bytes>([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  ['br', (source) => through(source, () => zlib.createBrotliDecompress(options))],
  ['deflate', (source) => through(source, inflaterFor)],
]);
// Node 20 has no zstd.
if ('createZstdDecompress' in zlib) DECODERS.set('zstd', unzstd);

const MOST_CODINGS = 5;

export function decodingOf(header: string, decodes = (coding: string) => coding !== 'zstd'): Decoding {
  const codings = (header.toLowerCase().match(/[^\s,]+/g) ?? []).filter((coding) => coding !== 'identity');
  const undecodedCoding = codings.find((coding) => !DECODERS.has(coding) || !decodes(coding));
  if (undecodedCoding) return { undecodedCoding };
  return {
    decode(source) {
      if (codings.length > MOST_CODINGS)
        throw new Failure('network', { name: 'too-many-codings', most: MOST_CODINGS });
      return codings.reduceRight(decoded, source);
    },
  };
}

async function* decoded(source: Bytes, coding: string): Bytes {
  try {
    yield* DECODERS.get(coding)?.(source) ?? source;
  } catch (error) {
    if (!/^(Z_|ERR__ERROR_|ZSTD_)/.test(errorCode(error))) throw error;
    throw new Failure('network', { name: 'coding-damaged', coding });
  }
}

async function* through(source: Bytes, decoderFor: (firstByte: number) => Transform): Bytes {
  const iterator = source[Symbol.asyncIterator]();
  const first = await iterator.next();
  // HEAD, 204 and 304 name a coding and have no body to decode.
  if (first.done) return;
  const decoder = decoderFor(first.value[0] ?? 0);
  decoder.write(first.value);
  yield* pipeline({ [Symbol.asyncIterator]: () => iterator }, decoder, () => {});
}

/** Servers send deflate with and without its zlib wrapping. The wrapping opens with compression method 8. */
function inflaterFor(firstByte: number): Transform {
  return (firstByte & 0x8f) === 8 ? zlib.createInflate(options) : zlib.createInflateRaw(options);
}

/** Node's decoder stops after the first frame as if that were all, so each frame gets one of its own. */
async function* unzstd(source: Bytes): Bytes {
  for await (const frame of zstdFrames(source))
    yield* through(frame, () => zlib.createZstdDecompress(options));
}
