import { InputFault } from '../../inputs/fault.ts';
import { decodeTextFile } from '../../inputs/text-file.ts';

type Encoder = (text: string) => Buffer;

const WITHOUT_MARK: readonly Encoder[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];
const ENCODERS = WITHOUT_MARK.flatMap((encode): Encoder[] => [encode, (text) => encode(`\ufeff${text}`)]);

/** A file's text, and the way to save a changed text with the same encoding and byte-order mark. */
export function readSavedText(bytes: Buffer): { text: string; encode: Encoder } {
  const text = decodeTextFile(bytes);
  const encode = ENCODERS.find((candidate) => candidate(text).equals(bytes));
  if (!encode) throw new InputFault('Its encoding could not be kept. Save it as UTF-8.');
  return { text, encode };
}
