import { isUtf8 } from 'node:buffer';
import { encodingOfMark } from '../inputs/text-file.ts';
import { headerValue, type Header } from '../request/headers.ts';

export interface Decoded {
  /** For a binary body, this is whatever can be read in it as text. */
  readonly text: string;
  readonly isBinary: boolean;
}

/** `isWhole` is false for the first bytes of a body, which may end in the middle of a character. */
export function decodeBody(bytes: Buffer, headers: readonly Header[], isWhole = true): Decoded {
  const type = headerValue(headers, 'content-type') ?? '';
  const declared = encodingOfMark(bytes) ?? /;\s*charset\s*=\s*["']?([\w:.-]+)/i.exec(type)?.[1];
  const isTextType = /^\s*text\/|json|xml|javascript|yaml|urlencoded/i.test(type);
  const isPlainUtf8 = [0, 1, 2, 3].some(
    (cut) => (cut === 0 || !isWhole) && isUtf8(bytes.subarray(0, bytes.length - cut)),
  );
  // Text that names no charset and is not UTF-8 is read as a browser would.
  const charset = declared ?? (!isPlainUtf8 && /^\s*text\//i.test(type) ? 'windows-1252' : 'utf-8');
  const converted = /^utf-?8$/i.test(charset) ? undefined : convert(bytes, charset);
  const text = converted ?? bytes.toString().replace(/^\ufeff/, '');
  const isReadable =
    converted === undefined ? isPlainUtf8 : isTextType || isPlainUtf8 || /^utf-16/i.test(charset);
  return { text, isBinary: !isReadable || text.includes('\0') };
}

function convert(bytes: Buffer, charset: string): string | undefined {
  try {
    // Without `stream`, some versions of Node decode Windows-1252 as Latin-1 and lose the euro sign.
    const decoder = new TextDecoder(charset);
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
