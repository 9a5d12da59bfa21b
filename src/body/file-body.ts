import { fileProblem } from '../support/failure.ts';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { decodeTextFile } from '../inputs/text-file.ts';
import type { Body } from './body.ts';
import { checkTextSize, MAX_TEXT_BYTES } from './limits.ts';
import { checkFile, openFile, typeOfFile, type LocalFile } from './local-file.ts';
import type { TextMode } from './mode.ts';
import { streamedBody } from './streamed-body.ts';
import { textBody } from './text-body.ts';

/** The body from `body-file`: JSON and forms are read as text, and all else is streamed. */
export async function fileBody(
  inputs: Inputs,
  typed: string,
  declared: TextMode | undefined,
  type: string | undefined,
): Promise<Body> {
  if (typed === '-') {
    throw new InputFault('"-" is stdin, which only the hookline command has. Give the path of a file.');
  }
  const file = await checkFile(inputs.path(typed), typed);
  const mode = declared ?? (/\.json$/i.test(file.path) && file.size <= MAX_TEXT_BYTES ? 'json' : 'raw');
  if (mode === 'raw') return streamedBody([file], type ?? (await typeOfFile(file.path)));
  checkTextSize(file.size);
  const text = decodeTextFile(await readWhole(file));
  if (text.trim() === '')
    throw new InputFault(`The file ${file.label} is empty. Check the step that writes it.`);
  return textBody(inputs, 'body-file', text, mode, type);
}

async function readWhole({ path, label }: LocalFile): Promise<Buffer> {
  try {
    const handle = await openFile(path);
    return await handle.readFile().finally(() => handle.close());
  } catch (error) {
    throw new InputFault(`The file ${label} cannot be read: ${fileProblem(error)}.`);
  }
}
