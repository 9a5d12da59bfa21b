import { posix } from 'node:path';
import { percentEncode } from '../../request/encoding.ts';
import { headerValues, type Header } from '../../request/headers.ts';

// A proxy may change or drop these on the way.
const UNSTABLE_HEADERS = /^(keep-alive|te|trailer|transfer-encoding|upgrade|proxy-.*|accept-encoding)$/;

/** The headers to sign, by lower-case name, with their values in canonical form. */
export function signableHeaders(headers: readonly Header[]): Map<string, string> {
  const signable = new Map<string, string>();
  for (const name of new Set(headers.map(([typed]) => typed.toLowerCase()))) {
    const values = headerValues(headers, name);
    const value = values.map((text) => text.replace(/[ \t]+/g, ' ').replace(/^ | $/g, '')).join(',');
    // Receivers differ on how they join repeats and decode non-ASCII bytes, so those are signed only where AWS insists.
    const isStable = values.length === 1 && /^[ -~]*$/.test(value) && !UNSTABLE_HEADERS.test(name);
    if (isStable || name === 'host' || name.startsWith('x-amz-')) signable.set(name, value);
  }
  return signable;
}

export function isS3(service: string): boolean {
  return /^s3(express|-object-lambda|-outposts)?$/.test(service);
}

/** The canonical path and query of a request target as it goes on the wire. */
export function canonicalTarget(target: string, service: string): [path: string, query: string] {
  const [path, query] = splitAt(target, '?');
  // S3 signs an object's key as it is. Every other service tidies the path and encodes it a second time.
  const encoded = isS3(service) ? encodeOnce(path) : percentEncode(posix.normalize(path));
  return [encoded.replaceAll('%2F', '/'), canonicalQuery(query)];
}

function canonicalQuery(query: string): string {
  const order = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return query
    .split('&')
    .filter((parameter) => parameter !== '')
    .map((parameter) => splitAt(parameter, '='))
    .map(([name, value]) => ({ name: encodeOnce(name), value: encodeOnce(value) }))
    .sort((a, b) => order(a.name, b.name) || order(a.value, b.value))
    .map(({ name, value }) => `${name}=${value}`)
    .join('&');
}

/** Decodes and encodes again byte by byte, so an escape that is not UTF-8 survives. AWS reads `+` as a space. */
function encodeOnce(text: string): string {
  return text.replaceAll('+', ' ').replace(/%([\da-f]{2})|%|[^%]+/gi, (piece, hex?: string) => {
    if (hex === undefined) return percentEncode(piece);
    const byte = parseInt(hex, 16);
    return byte < 0x80 ? percentEncode(String.fromCharCode(byte)) : piece.toUpperCase();
  });
}

function splitAt(text: string, separator: string): [string, string] {
  const index = text.indexOf(separator);
  return index < 0 ? [text, ''] : [text.slice(0, index), text.slice(index + 1)];
}
