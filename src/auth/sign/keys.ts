import { InputFault, parseEach } from '../../inputs/fault.ts';
import type { Inputs } from '../../inputs/inputs.ts';
import { splitLines } from '../../inputs/values.ts';

/** Turns one line of `sign-secret` into the bytes of a key. `subject` names that line in a fault. */
export type KeyReader = (text: string, subject: string) => Buffer;

const PREFIX = /^whsec_/;

export const textKey: KeyReader = (text) => Buffer.from(text);

export const base64Key: KeyReader = (text, subject) => {
  if (/^wh[sp]k_/.test(text)) {
    throw new InputFault(
      `${subject} is for Ed25519 signatures, which are not supported. Use the endpoint's symmetric secret, which starts with whsec_.`,
    );
  }
  // Node's decoder skips what it cannot read, which would sign with another key than the receiver's.
  const digits = /^([A-Za-z\d+/]+)={0,2}$/.exec(text.replace(PREFIX, ''))?.[1];
  if (digits !== undefined && digits.length % 4 !== 1) return Buffer.from(digits, 'base64');
  throw new InputFault(
    `${subject} is not a Standard Webhooks secret, which is whsec_ and then base64. Copy it whole from the receiver.`,
  );
};

/** The forms besides the typed one in which a receiver may hold the key, and so echo it. */
function derivedForms(text: string, key: Buffer): string[] {
  const forms = [text.replace(PREFIX, ''), key.toString('latin1')];
  if (key.length >= 8) forms.push(key.toString('hex'));
  return forms.filter((form) => form !== text && /^[ -~]+$/.test(form));
}

/** One key a line. A blank line is skipped: it is what the old key's secret leaves once a rotation is over. */
export function readKeys(inputs: Inputs, readKey: KeyReader): Buffer[] | undefined {
  return inputs.check('sign-secret', () => {
    const lines = splitLines(inputs.get('sign-secret') ?? '').filter(({ text }) => text !== '');
    if (lines.length === 0) {
      throw new InputFault(
        'It is empty, and sign needs a key. An unset secret arrives as empty text, and secrets are not passed to forks or Dependabot.',
      );
    }
    return parseEach(lines, ({ text }, index) => {
      const key = readKey(text, lines.length > 1 ? `Key ${index + 1}` : 'The key');
      for (const form of derivedForms(text, key)) inputs.secrets.mask(form);
      return key;
    });
  });
}
