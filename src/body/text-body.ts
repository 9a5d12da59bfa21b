import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { parsePairs } from '../inputs/pairs.ts';
import { isCredentialName } from '../secrets/secrets.ts';
import { encodePairs, percentDecode } from '../request/encoding.ts';
import type { Body, Payload } from './body.ts';
import { toJson } from './json.ts';
import { checkExpandedSize, checkTextSize, MAX_FORM_LINES } from './limits.ts';
import { FORM_TYPE, type TextMode } from './mode.ts';

const DEFAULT_TYPES = { json: 'application/json', form: FORM_TYPE, raw: 'text/plain; charset=utf-8' };

/** A body that is held in memory, made from the text of `input`. `type` is the user's `Content-Type`. */
export async function textBody(
  inputs: Inputs,
  input: 'body' | 'body-file',
  text: string,
  mode: TextMode,
  type: string | undefined,
): Promise<Body> {
  checkExpandedSize(text, inputs.expansion);
  const fromFile = input === 'body-file';
  const warn = (message: string): void => inputs.warn(input, message);
  const convert = {
    json: () => toJson(text, inputs.expansion, warn, fromFile),
    form: () => toForm(text, inputs),
    raw: () => toRaw(text, inputs, type),
  };
  const sent = await convert[mode]();
  checkTextSize(Buffer.byteLength(sent));
  const bytes = Buffer.from(sent);
  const payload: Payload = { length: bytes.length, chunks: () => [bytes] };
  return {
    contentType: type ?? DEFAULT_TYPES[mode],
    accept: mode === 'json' ? DEFAULT_TYPES.json : undefined,
    fromFile,
    preview: sent,
    open: () => Promise.resolve(payload),
  };
}

function toForm(text: string, { expansion, secrets }: Inputs): string {
  if (text.trimEnd().split(/\r\n?|\n/, MAX_FORM_LINES + 1).length > MAX_FORM_LINES) {
    throw new InputFault(`The form has more than ${MAX_FORM_LINES} lines. Encode it, and send it raw.`);
  }
  const form = encodePairs(parsePairs(text), expansion);
  // Read back from the result, because one typed line may hold many fields.
  for (const [, name = '', value = ''] of form.matchAll(/([^&=]*)=?([^&]*)/g)) {
    if (value === '' || !isCredentialName(percentDecode(name))) continue;
    const forms = [value, percentDecode(value), percentDecode(value.replaceAll('+', ' '))];
    for (const secret of new Set(forms)) secrets.hide(secret);
  }
  return form;
}

async function toRaw(text: string, { expansion }: Inputs, type: string | undefined): Promise<string> {
  const isPlain = type === undefined && !text.trimStart().startsWith('<');
  if (isPlain || !expansion.isIn(text)) {
    return expansion.apply(text);
  }
  const { expandRaw } = await import('./raw-expansion.ts');
  return expandRaw(text, expansion, type);
}
