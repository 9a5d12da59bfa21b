import { ENCODINGS, PARTIAL_ENCODINGS } from './encodings.js';
import { HOSTILE } from './entries.js';

export const ALL_ENCODINGS = Object.entries({ ...ENCODINGS, ...PARTIAL_ENCODINGS });
export const LEVELS = ['quiet', 'normal', 'verbose'];

const headerSafe = (text) => Buffer.from(text.replace(/[\x00-\x1f\x7f]/g, ' ')).toString('latin1');

/** A reply that has every secret in its reason phrase, headers, Location and body, in one encoding. */
export function echo(planted, request, [name, encode], { status = 500, location, missing = 0, lines = [] }) {
  const madeUp = [...planted.keyLines, ...planted.overhear(request)];
  const cookie = planted.plant('cookie from the server');
  const place = `/next/${planted.plant('Location')}`;
  const values = [...planted.values, ...(name in ENCODINGS ? madeUp : [])];
  const all = values.map((value) => encode(value)).join(' ');
  const body = `Echo as ${name}: ${all}\n${HOSTILE}`;
  const head = [
    `HTTP/1.1 ${status} ${all}`,
    `Location: ${location ?? ''}${place}?back=${encodeURIComponent(encode(planted.values[0]))}`,
    `Set-Cookie: session=${cookie}`,
    `WWW-Authenticate: Bearer error="${all}"`,
    ...lines,
    `X-Echo: ${all}`,
    `X-Hostile: ${HOSTILE}`,
    `Content-Length: ${Buffer.byteLength(body) + missing}`,
  ];
  request.socket.write(`${head.map(headerSafe).join('\r\n')}\r\n\r\n`, 'latin1');
  request.socket.write(body);
}
