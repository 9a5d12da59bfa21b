import { constants, type BigIntStats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { extname } from 'node:path';
import { fileProblem } from '../support/failure.ts';
import { InputFault } from '../inputs/fault.ts';
import { formatSize } from '../support/units.ts';

export interface LocalFile {
  readonly path: string;
  /** How messages name it: as the user typed it, in quotes. */
  readonly label: string;
  /** Its size when the inputs were checked. */
  readonly size: number;
}

/** What is too long or too odd for a path may be the content, put there by mistake, and is not printed. */
export function labelOf(typed: string): string {
  return typed.length > 260 || /[\x00-\x1f]|^[{[]\s*["{]/.test(typed) ? '(path not shown)' : `"${typed}"`;
}

export async function statRegularFile(path: string): Promise<BigIntStats> {
  const stats = await stat(path, { bigint: true });
  if (stats.isFile()) return stats;
  throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is a pipe or a device, not a regular file');
}

/** Does not wait for a writer, even if a pipe has taken the file's place. Windows has no such flag. */
export function openFile(path: string): Promise<FileHandle> {
  return open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
}

/** Makes sure that the file can be read, and leaves it closed. */
export async function checkFile(path: string, typed: string): Promise<LocalFile> {
  const label = labelOf(typed);
  try {
    const { size } = await statRegularFile(path);
    await (await openFile(path)).close();
    return { path, label, size: Number(size) };
  } catch (error) {
    throw new InputFault(`The file ${label} cannot be read: ${fileProblem(error)}. ${adviceOn(typed)}`);
  }
}

function adviceOn(typed: string): string {
  if (typed.startsWith('@')) return 'Write the path without "@".';
  if (/^[{[]\s*["{]|\n/.test(typed)) return 'It takes a path; text goes in body.';
  return 'Give the path of a file, relative to the working directory.';
}

/** The media type for the first of `names` that has a known extension. */
export async function typeOfFile(...names: string[]): Promise<string> {
  for (const extension of names.map((name) => extname(name))) {
    const type = extension && (await import('mime')).default.getType(extension);
    if (type) return type;
  }
  return 'application/octet-stream';
}

/** Stands for the content in the log. */
export function describeFile({ label, size }: LocalFile): string {
  return `(file ${label}, ${formatSize(size)})`;
}
