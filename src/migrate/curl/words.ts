import { isUtf8 } from 'node:buffer';
import { InputFault } from '../../inputs/fault.ts';
import type { Cursor } from './cursor.ts';
import { checkCharacters, expressionOf, slotText } from './slots.ts';

const LETTER_ESCAPES = new Map(
  Object.entries({ a: '\x07', b: '\b', e: '\x1b', E: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
);

/** A web page or a chat often leaves blanks after the backslash. */
export const CONTINUATION = /\\[^\S\n]*(?:\n|$)/y;

/** One word of a POSIX shell, with its quotes taken off and its variables as slots. */
export function readWord(cursor: Cursor): string {
  if (cursor.sees(/[“”‘’–—]/y)) {
    throw new InputFault(
      'The command has typographic quotes or dashes, as a word processor leaves them. Retype them as plain ", \' and -.',
    );
  }
  let word = '';
  while (cursor.sees(/[^\s|&;<>()]/y) && !cursor.sees(/\\[^\S\n]+(?:\n|$)/y)) word += readPart(cursor);
  return word;
}

function readPart(cursor: Cursor): string {
  if (cursor.take(CONTINUATION)) return '';
  if (cursor.take(/\\/y)) return cursor.read(/./sy);
  if (cursor.take(/'/y)) return closed(cursor.read(/[^']*/y), cursor, /'/y);
  if (cursor.take(/\$'/y)) return closed(readEscapedText(cursor), cursor, /'/y);
  if (cursor.take(/\$?"/y)) return closed(readExpandedText(cursor, true), cursor, /"/y);
  return cursor.read(/[^\s|&;<>()\\'"$`]+/y) || readSubstitution(cursor);
}

function closed(text: string, cursor: Cursor, quote: RegExp): string {
  if (cursor.take(quote)) return text;
  throw new InputFault(`A ${quote.source} quote is never closed. Paste the whole command.`);
}

/** The inside of double quotes, or of a here-document, where a quote is only a character. */
export function readExpandedText(cursor: Cursor, endsAtQuote: boolean): string {
  let text = '';
  while (!cursor.done && !(endsAtQuote && cursor.sees(/"/y))) {
    if (cursor.take(/\\\n/y)) continue;
    const escaped = cursor.take(endsAtQuote ? /\\([$`\\"])/y : /\\([$`\\])/y)?.[1];
    text += escaped ?? (cursor.read(/[^"$`\\]+|["\\]/y) || readSubstitution(cursor));
  }
  return text;
}

/** At a `$` or a backtick. */
function readSubstitution(cursor: Cursor): string {
  if (cursor.sees(/`|\$\(/y)) {
    throw new InputFault(
      "The command runs another one, in $(…) or backticks, and nothing is run here. Put the result in a $VARIABLE; for a file's content use --data-binary @FILE.",
    );
  }
  const [, bare, braced, fallback] =
    cursor.take(/\$(?:([a-z_]\w*)|\{([a-z_]\w*)(?::?\?[\w .,-]*|:-([\w .,:/@=+-]*))?\})/iy) ?? [];
  const source = bare ?? braced;
  if (source !== undefined) {
    const variable = { kind: 'variable', source } as const;
    if (fallback === undefined) return slotText(variable);
    return slotText({ kind: 'expression', source: `${expressionOf(variable)} || '${fallback}'` });
  }
  if (cursor.sees(/\$[{\d@*#?!$-]/y)) {
    throw new InputFault(
      'The command has a substitution that only a shell can work out, such as $1 or ${NAME%…}. Use $NAME, ${NAME} or ${NAME:-text}.',
    );
  }
  return cursor.read(/\$/y);
}

/** The inside of `$'…'`, which browsers write. Its escapes stand for bytes. */
function readEscapedText(cursor: Cursor): string {
  let text = '';
  while (cursor.sees(/[^']/y)) text += cursor.read(/[^'\\]+/y) || readEscapes(cursor);
  return text;
}

function readEscapes(cursor: Cursor): string {
  const chunks: Buffer[] = [];
  while (cursor.take(/\\/y)) chunks.push(readEscape(cursor));
  const bytes = Buffer.concat(chunks);
  if (!isUtf8(bytes)) {
    throw new InputFault(
      "The escapes in $'…' are not UTF-8 text. Save such a body to a file and use --data-binary @FILE.",
    );
  }
  checkCharacters(bytes.toString());
  return bytes.toString();
}

function readEscape(cursor: Cursor): Buffer {
  const [, hex, octal] = cursor.take(/x([\da-fA-F]{1,2})|([0-7]{1,3})/y) ?? [];
  if (hex ?? octal) return Buffer.of(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8));
  const point = cursor.read(/u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}/y);
  if (point) {
    const code = parseInt(point.slice(1), 16);
    const isCharacter = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return isCharacter ? Buffer.from(String.fromCodePoint(code)) : Buffer.of(0xff);
  }
  const control = cursor.take(/c([a-zA-Z])/y)?.[1];
  if (control) return Buffer.of(control.charCodeAt(0) % 32);
  const letter = cursor.read(/[abeEfnrtv\\'"?]/y);
  return Buffer.from(LETTER_ESCAPES.get(letter) ?? (letter || '\\'));
}
