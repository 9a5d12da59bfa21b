// A header that holds what `openssl dgst -hmac` printed becomes `sign`.
import { InputFault } from '../../../inputs/fault.ts';
import { parsePairs } from '../../../inputs/pairs.ts';
import type { Curl } from '../../curl/arguments.ts';
import { dataOf, dropsLineBreaks } from '../../curl/data-flags.ts';
import { mapPieces, type Placeholder, placeholdersIn, placeholderText } from '../../curl/placeholders.ts';
import type { Field, StepBuilder } from '../../curl/step-builder.ts';
import { methodOf } from '../../curl/transfer-flags.ts';
import type { Signature } from '../commands/openssl.ts';

const isTimestamp = ({ kind, source }: Placeholder): boolean => kind === 'time' && source === 'NOW_UNIX';
const signatureOf = ({ source }: Placeholder): Signature => JSON.parse(source) as Signature;

export function planSigning(step: StepBuilder, curl: Curl): void {
  const headers = parsePairs(step.values.get('headers') ?? '').map(({ name, value }): Field => [name, value]);
  const signatures = headers
    .flatMap(([, value]) => placeholdersIn(value))
    .filter(({ kind }) => kind === 'signature')
    .map(signatureOf);
  const [signature] = signatures;
  if (!signature) return;
  const { algorithm, key } = signature;
  const essence = (other: Signature): string =>
    JSON.stringify({ ...other, encoding: other.encoding === 'binary' });
  if (signatures.some((other) => other.encoding === 'binary' || essence(other) !== essence(signature))) {
    throw new InputFault(
      'The script sends several different signatures, or one that is not encoded. Write the step by hand, with sign.',
    );
  }

  const content = contentTemplate(signature, curl);
  const isSigned = ([, value]: Field): boolean =>
    placeholdersIn(value).some(
      (part) => part.kind === 'signature' || (isTimestamp(part) && content.includes('{timestamp}')),
    );
  step.values.delete('headers');
  step.setPairs(
    'headers',
    headers.filter((header) => !isSigned(header)),
  );
  step.set('sign', `hmac-${algorithm}`);
  step.setSecret('sign-secret', key);
  if (content !== '{body}') step.set('sign-content', content);
  step.setPairs(
    'sign-headers',
    headers.filter(isSigned).map(([name, value]) => [name, template(value)]),
  );
  // A signature would make POST the default.
  if (!step.values.has('method')) step.set('method', methodOf(curl));
}

function template(text: string): string {
  return mapPieces(text, String, (part) => {
    if (part.kind === 'signature') return `{${signatureOf(part).encoding}}`;
    return isTimestamp(part) ? '{timestamp}' : placeholderText({ ...part, expands: undefined });
  });
}

function contentTemplate({ content }: Signature, curl: Curl): string {
  const data = curl.has('get') ? undefined : dataOf(curl);
  if (data?.file !== undefined && data.file === content.file && !dropsLineBreaks(data.option))
    return '{body}';
  const body =
    curl.has('form', 'form-string', 'upload-file') || data?.file !== undefined
      ? undefined
      : (data?.text ?? '');
  const at = body === undefined || content.text === undefined ? -1 : content.text.lastIndexOf(body);
  const [before = '', after = ''] = [
    content.text?.slice(0, at),
    content.text?.slice(at + (body?.length ?? 0)),
  ];
  const hasOwnTime =
    placeholdersIn(body ?? '').some(isTimestamp) && placeholdersIn(before + after).some(isTimestamp);
  if (at >= 0 && !hasOwnTime && !/\{[a-z][\w-]*\}/i.test(before + after))
    return `${template(before)}{body}${template(after)}`;
  throw new InputFault(
    'What the script signs is not the body that curl sends, byte for byte, and a step signs what it sends. Sign and send the same text, with --data-binary.',
  );
}
