import { fileProblem } from '../support/failure.ts';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { decodeTextFile, encodingOf, encodingOfMark } from '../inputs/text-file.ts';
import type { Body } from './body.ts';
import { checkTextSize, MAX_TEXT_BYTES } from './limits.ts';
import { checkFile, openFile, typeOfFile, type LocalFile } from './local-file.ts';
import { SEND_RAW, type TextMode } from './mode.ts';
import { streamedBody } from './streamed-body.ts';
import { textBody } from './text-body.ts';

interface Reading {
  /** Undefined leaves it to the file's name. */
  readonly mode: TextMode | undefined;
  /** The user's `Content-Type`. */
  readonly type: string | undefined;
  /** The file is streamed whatever its mode, unless it holds a variable of `expand-env`. */
  readonly staysAsItIs: boolean;
}

/** The body from `body-file`: JSON and forms are read as text, and all else is streamed. */
export async function fileBody(inputs: Inputs, typed: string, reading: Reading): Promise<Body> {
  if (typed === '-') {
    throw new InputFault('"-" is stdin, which only the hookline command has. Give the path of a file.');
  }
  const file = await checkFile(inputs.path(typed), typed);
  const mode = reading.mode ?? (/\.json$/i.test(file.path) && file.size <= MAX_TEXT_BYTES ? 'json' : 'raw');
  if (mode === 'raw' || (reading.staysAsItIs && !(await holdsVariable(file, inputs))))
    return streamedBody([file], reading.type ?? (await typeOfFile(file.path)));
  checkTextSize(file.size);
  const bytes = await readWhole(file);
  try {
    const text = decodeTextFile(bytes);
    if (text.trim() === '')
      throw new InputFault(`The file ${file.label} is empty. Check the step that writes it.`);
    inputs.bodyFileText = text;
    const body = await textBody(inputs, 'body-file', text, mode, reading.type);
    warnOfEncoding(bytes, inputs);
    return body;
  } catch (error) {
    if (!(error instanceof InputFault) || error.message.includes('body-mode: raw')) throw error;
    throw new InputFault(`${error.message} ${SEND_RAW}`);
  }
}

function warnOfEncoding(bytes: Buffer, inputs: Inputs): void {
  if (encodingOf(bytes) !== 'utf-8')
    inputs.warn('body-file', `The file is in UTF-16, and is sent as UTF-8. ${SEND_RAW}`);
  else if (encodingOfMark(bytes))
    inputs.warn('body-file', `The file opens with a byte-order mark, which is not sent. ${SEND_RAW}`);
}

async function holdsVariable(file: LocalFile, { expansion }: Inputs): Promise<boolean> {
  if (expansion.variables.size === 0 || file.size > MAX_TEXT_BYTES) return false;
  // Zeros are dropped so that a name is found in UTF-16 too.
  return expansion.isIn((await readWhole(file)).toString('latin1').replaceAll('\0', ''));
}

async function readWhole({ path, label }: LocalFile): Promise<Buffer> {
  try {
    const handle = await openFile(path);
    return await handle.readFile().finally(() => handle.close());
  } catch (error) {
    throw new InputFault(`The file ${label} cannot be read: ${fileProblem(error)}.`);
  }
}
