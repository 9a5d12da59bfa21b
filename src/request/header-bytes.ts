// Header values are bytes. Node reads and writes them as Latin-1, one character a byte; here they are text.
import { isUtf8 } from 'node:buffer';
import type { Header } from './headers.ts';

/** A received header whose value was not UTF-8, and so is shown as Latin-1. */
type Latin1Header = Header & { readonly isLatin1?: true };

const HIGH_BYTE = /[\x80-\xff]/g;
/** A byte that is no part of a UTF-8 character is held as half a surrogate pair, which no real text has. */
const RAW_BYTE_OFFSET = 0xdc00;
const RAW_BYTE = /([\udc80-\udcff])/u;

export function receivedHeader(name: string, wireText: string): Header {
  const bytes = Buffer.from(wireText, 'latin1');
  if (isUtf8(bytes)) return [name, bytes.toString()];
  return Object.assign([name, wireText] as const, { isLatin1: true });
}

/** The values of a received header, for sending back. `escape` stands in for each high byte of one that is not UTF-8. */
export function exactValues(
  headers: readonly Latin1Header[],
  name: string,
  escape = (byte: number): string => String.fromCharCode(RAW_BYTE_OFFSET + byte),
): string[] {
  return headers
    .filter(([candidate]) => candidate.toLowerCase() === name)
    .map(({ 1: value, isLatin1 }) =>
      isLatin1 ? value.replace(HIGH_BYTE, (character) => escape(character.charCodeAt(0))) : value,
    );
}

/** Text from `exactValues` as it is shown, and as it is kept in a file of UTF-8. */
export function shownText(text: string): string {
  return mapPieces(text, (piece) => piece);
}

/** What Node must be given to write the value's UTF-8 bytes, or the very bytes that `exactValues` found. */
export function toWireText(value: string): string {
  return mapPieces(value, (piece) => Buffer.from(piece).toString('latin1'));
}

/** Turns each raw byte into its Latin-1 character, and passes the text between them through `map`. */
function mapPieces(text: string, map: (piece: string) => string): string {
  return text
    .split(RAW_BYTE)
    .map((piece, index) =>
      index % 2 ? String.fromCharCode(piece.charCodeAt(0) - RAW_BYTE_OFFSET) : map(piece),
    )
    .join('');
}
