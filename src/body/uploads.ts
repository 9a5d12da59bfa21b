import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { unquote, type Pair } from '../inputs/pairs.ts';
import { MAX_FILES } from './limits.ts';
import { checkFile, labelOf, typeOfFile, type LocalFile } from './local-file.ts';
import { isPartType } from './mode.ts';

export interface Upload {
  readonly field: string;
  readonly filename: string;
  readonly type: string;
  readonly file: LocalFile;
}

interface Entry {
  readonly path: string;
  readonly type?: string;
  readonly filename?: string;
}

const MOST_FAULTS = 10;

/** The files that `files` names, each checked. Faults are booked on `inputs`. */
export async function findUploads(inputs: Inputs): Promise<Upload[]> {
  const pairs = inputs.get('files');
  if (pairs?.length === 0) inputs.fault('files', 'It names no file. Write one "field: path" a line.');
  const uploads: Upload[] = [];
  let faults = 0;
  for (const pair of pairs ?? []) {
    const found = await inputs.checkAsync('files', () => uploadsOf(pair, inputs, MAX_FILES - uploads.length));
    if (found) uploads.push(...found);
    else if (++faults === MOST_FAULTS) break;
  }
  return uploads;
}

async function uploadsOf({ name, value, place }: Pair, inputs: Inputs, room: number): Promise<Upload[]> {
  const entry = parseEntry(value, place);
  const paths = await pathsOf(entry.path, inputs);
  if (paths.length > room) throw new InputFault(`It names more than ${MAX_FILES} files. Send an archive.`);
  if (paths.length > 1 && entry.filename !== undefined) {
    throw new InputFault(
      `${place} gives one filename to ${paths.length} files. Remove it, or name one file.`,
    );
  }
  const uploads: Upload[] = [];
  for (const typed of paths) {
    const file = await checkFile(inputs.path(typed), typed);
    const filename =
      entry.filename === undefined ? basename(file.path) : inputs.expansion.apply(entry.filename);
    const type = entry.type ?? (await typeOfFile(filename, file.path));
    uploads.push({ field: inputs.expansion.apply(name), filename, type, file });
  }
  return uploads;
}

/** Any other semicolon belongs to the path, or to the type, as in `;type=text/csv;charset=utf-8`. */
function parseEntry(value: string, place: string): Entry {
  const [typed = '', ...options] = value.split(/;\s*(type|filename)\s*=/i).map((piece) => piece.trim());
  const entry: Entry & Record<string, string> = { path: unquote(typed) };
  for (let at = 0; at < options.length; at += 2) {
    entry[String(options[at]).toLowerCase()] = unquote(options[at + 1] ?? '');
  }
  if (entry.path === '') throw new InputFault(`${place} has no path. Write "field: path".`);
  if (/[\x00-\x1f]/.test(entry.path)) {
    throw new InputFault(
      `${place} has a control character in its path. Inside double quotes a backslash starts an escape: ` +
        'leave the quotes out, or write "/".',
    );
  }
  if (entry.type !== undefined && !isPartType(entry.type)) {
    throw new InputFault(`${place} has no valid type. Write it like ";type=application/zip".`);
  }
  return entry;
}

/** A file that has the very name wins over any other reading of it, so "[id].js" needs no escape. */
async function pathsOf(typed: string, inputs: Inputs): Promise<string[]> {
  const exists = (path: string): boolean => existsSync(inputs.path(path));
  // curl writes "field=@path", but a name may start with "@" too.
  const path = typed.startsWith('@') && !exists(typed.replace(/[/\\].*/s, '')) ? typed.slice(1) : typed;
  if (!/[*?[{]/.test(path) || exists(path)) return [path];
  const { findMatches, splitGlob } = await import('./glob.ts');
  const { folder, pattern } = splitGlob(path);
  const matches = await findMatches(inputs.path(folder), pattern, labelOf(typed));
  return matches.map((match) => (folder === '' && match.startsWith('~') ? './' : folder) + match);
}
