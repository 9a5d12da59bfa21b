import { InputFault, parseEach } from '../../inputs/fault.ts';
import type { Inputs } from '../../inputs/inputs.ts';
import type { Pair } from '../../inputs/pairs.ts';
import type { InputName } from '../../inputs/table.ts';
import { checkHeaderName, checkHeaderValue, credentialsIn, type Header } from '../../request/headers.ts';
import { SCHEMES, type Scheme, type SchemeName } from './schemes.ts';
import { carriesSignature, checkTemplate, HEADER_FIELDS, uses, type Field } from './template.ts';

export const TEMPLATE_INPUTS = ['sign-content', 'sign-headers'] as const;
export const AWS_INPUTS = ['aws-service', 'aws-region'] as const;

const FRAMING_HEADERS = /^(host|content-length|transfer-encoding|connection)$/i;
// Verifying turns a template into a pattern, and a pattern has a size limit.
const LONGEST_TEMPLATE = 4096;

export function refuse(inputs: Inputs, names: readonly InputName[], reason: string): void {
  for (const name of names) if (inputs.has(name)) inputs.fault(name, reason);
}

export function refuseTemplates(inputs: Inputs, sign: string): void {
  const reason = `It is only for the hmac-* schemes, and ${sign} has its own form. Remove it, or use sign: hmac-sha256.`;
  refuse(inputs, TEMPLATE_INPUTS, reason);
}

export function sends(scheme: Scheme, field: Field): boolean {
  return scheme.headers.some(([, template]) => uses(template, field));
}

/** The scheme's row, with the user's templates in it. Undefined if these are faulty. */
export function readScheme(inputs: Inputs, name: SchemeName): Scheme | undefined {
  const row: Scheme = SCHEMES[name];
  refuse(inputs, AWS_INPUTS, `It is only for sign: aws-sigv4, not for ${name}. Remove it.`);
  if (!row.adjustable) {
    refuseTemplates(inputs, name);
    return row;
  }
  const content = inputs.check('sign-content', () => parseContent(inputs.get('sign-content') ?? row.content));
  const pairs = inputs.get('sign-headers');
  const headers = inputs.has('sign-headers')
    ? pairs && inputs.check('sign-headers', () => parseHeaders(pairs, inputs))
    : row.headers;
  if (content === undefined || headers === undefined) return undefined;
  const scheme = { ...row, content, headers };
  reviewContent(inputs, scheme);
  return scheme;
}

function parseContent(text: string): string {
  const content = checkTemplate(text, ['body', 'timestamp', 'id'], 'It');
  if (content.split('{body}').length <= 2) return content;
  throw new InputFault('It uses {body} more than once. The body is read as a stream, so use it once.');
}

function parseHeaders(pairs: readonly Pair[], inputs: Inputs): Header[] {
  const headers = parseEach(pairs, ({ name, value, place }): Header => {
    checkHeaderName(name, place);
    checkHeaderValue(value, `${place} (${name})`);
    if (FRAMING_HEADERS.test(name)) {
      throw new InputFault(`${place} sets ${name}, which HTTP itself needs. Use the receiver's own header.`);
    }
    if (value.length > LONGEST_TEMPLATE) {
      throw new InputFault(`${place} has over ${LONGEST_TEMPLATE} characters. Put fixed text in headers.`);
    }
    const template = checkTemplate(value.trim(), HEADER_FIELDS, place);
    if (!uses(template, ...HEADER_FIELDS)) {
      for (const secret of credentialsIn([name, template])) inputs.secrets.hide(secret);
    }
    return [name, template];
  });
  if (headers.some(([, template]) => carriesSignature(template))) return headers;
  throw new InputFault('No header carries the signature. Use {hex} or {base64}, as in "X-Signature: {hex}".');
}

function reviewContent(inputs: Inputs, scheme: Scheme): void {
  if (uses(scheme.content, 'timestamp') && !sends(scheme, 'timestamp')) {
    inputs.fault(
      'sign-content',
      'It uses {timestamp}, but no header carries that, so the signature cannot be checked. Add one to sign-headers, as in "X-Timestamp: {timestamp}".',
    );
  }
  if (!uses(scheme.content, 'body')) {
    inputs.warn('sign-content', 'It has no {body}, so the signature does not protect the body.');
  }
  if (scheme.content.endsWith('\n')) {
    inputs.warn(
      'sign-content',
      'It ends with a line break, which is signed too. If that is not meant, write "|-" for "|" in YAML.',
    );
  }
}
