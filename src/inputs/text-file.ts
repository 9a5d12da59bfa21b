import { isUtf8 } from 'node:buffer';
import { InputFault } from './fault.ts';

const MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ['utf-32', [0xff, 0xfe, 0, 0]],
  ['utf-32', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

export function encodingOfMark(bytes: Uint8Array): string | undefined {
  return MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0];
}

/** Every format read here opens with an ASCII character, so a zero beside it means UTF-16 saved with no mark. */
export function encodingOf(bytes: Buffer): string {
  const unmarked = bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  return encodingOfMark(bytes) ?? unmarked;
}

/** A text file as editors and PowerShell save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeTextFile(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-32') throw new InputFault('The file is in UTF-32. Save it as UTF-8.');
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    const lines = bytes.toString('latin1').split('\n');
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw new InputFault(
      `Line ${line} of the file is not UTF-8: it looks like a legacy code page such as Windows-1252 (ANSI). Save it as UTF-8.`,
    );
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new InputFault('The file opens as UTF-16 but is not valid UTF-16 text. Save it as UTF-8.');
  }
}
