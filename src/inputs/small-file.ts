import { readFileSync, statSync } from 'node:fs';
import { fileProblem } from '../support/failure.ts';
import { formatSize, MiB } from '../support/units.ts';
import { InputFault } from './fault.ts';

const LARGEST = 16 * MiB;

/** A certificate or a cookie jar, whole; undefined if there is no such file. It never blocks on a pipe. */
export function readSmallFile(path: string): Buffer | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    if (stats.size > LARGEST) throw new Error(`it is larger than ${formatSize(LARGEST)}`);
    return readFileSync(path);
  } catch (error) {
    throw new InputFault(`The file cannot be read: ${fileProblem(error)}. Check the path.`);
  }
}
