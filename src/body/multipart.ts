import { randomBytes } from 'node:crypto';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { parsePairs } from '../inputs/pairs.ts';
import { isCredentialName } from '../secrets/secrets.ts';
import { percentEncode } from '../request/encoding.ts';
import type { Body } from './body.ts';
import { checkExpandedSize } from './limits.ts';
import type { LocalFile } from './local-file.ts';
import { boundaryOf, modeOfType } from './mode.ts';
import { streamedBody } from './streamed-body.ts';
import { findUploads, type Upload } from './uploads.ts';

interface Part {
  readonly headers: string;
  readonly content: string | LocalFile;
}

/** The text fields of `body`, and then `files`. `type` is the user's `Content-Type`. */
export async function planMultipart(inputs: Inputs, type: string | undefined): Promise<Body | undefined> {
  checkFit(inputs, type);
  const fields = inputs.check('body', () => fieldParts(inputs));
  const uploads = await findUploads(inputs);
  if (!fields) return undefined;
  // It is drawn after every value is fixed, so none can hold it.
  const boundary = `hookline-${randomBytes(16).toString('hex')}`;
  const framed = [...fields, ...uploads.map(filePart)].flatMap(({ headers, content }) => [
    `--${boundary}\r\n${headers}\r\n\r\n`,
    content,
    '\r\n',
  ]);
  const baseType = type?.replace(/;$/, '') ?? 'multipart/form-data';
  return streamedBody([...framed, `--${boundary}--\r\n`], `${baseType}; boundary=${boundary}`);
}

function checkFit(inputs: Inputs, type: string | undefined): void {
  const mode = inputs.get('body-mode') ?? 'auto';
  if (mode !== 'auto' && mode !== 'multipart') {
    inputs.fault(
      'files',
      `It makes a multipart body, but body-mode is ${mode}. Remove body-mode, or send one file with body-file.`,
    );
  } else if (type !== undefined && modeOfType(type) !== 'multipart') {
    inputs.fault(
      'headers',
      'The body is multipart, but Content-Type is not. Remove it; a file takes its own as "path;type=…".',
    );
  } else if (boundaryOf(type ?? '') !== undefined) {
    inputs.fault('headers', 'A Content-Type with its own boundary cannot frame files. Remove the boundary.');
  }
  if (inputs.has('body-file') && !inputs.has('files')) {
    inputs.fault(
      'body-file',
      'A multipart body takes its files from files, as "field: path". ' +
        'If this file is a whole multipart body, give its boundary in Content-Type.',
    );
  }
}

function fieldParts(inputs: Inputs): Part[] {
  const { expansion, secrets } = inputs;
  const text = inputs.get('body') ?? '';
  checkExpandedSize(text, expansion);
  const pairs = parsePairs(text);
  if (pairs.length === 0 && inputs.has('body') && !inputs.has('files')) {
    throw new InputFault('It has no fields. Write one "name: value" a line.');
  }
  return pairs.map((pair) => {
    const [name, content] = [expansion.apply(pair.name), expansion.apply(pair.value)];
    if (isCredentialName(name)) secrets.hide(content);
    return { headers: disposition(name), content };
  });
}

function filePart({ field, filename, type, file }: Upload): Part {
  const headers = `${disposition(field)}; filename=${quote(filename)}\r\nContent-Type: ${type}`;
  return { headers, content: file };
}

function disposition(name: string): string {
  return `Content-Disposition: form-data; name=${quote(name)}`;
}

/** As browsers and curl do. A last backslash is escaped too: many parsers would let it swallow the quote. */
function quote(name: string): string {
  return `"${name.replace(/["\r\n]|\\$/g, percentEncode)}"`;
}
