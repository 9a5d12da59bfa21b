import { readdir, realpath, statSync, type Dirent } from 'node:fs';
import { sep } from 'node:path';
import { glob } from 'tinyglobby';
import { errorCode, fileProblem } from '../support/failure.ts';
import { InputFault } from '../inputs/fault.ts';
import { MAX_GLOB_LENGTH, MAX_GLOB_STARS } from './limits.ts';

/**
 * Parts the plain folder in front from the pattern, so that a drive, `~` or `..` is read as in any other path.
 * On Windows a backslash parts folders; elsewhere it escapes the next character.
 */
export function splitGlob(typed: string, separator: string = sep): { folder: string; pattern: string } {
  const path = separator === '\\' ? typed.replaceAll('\\', '/') : typed;
  const end = path.lastIndexOf('/', path.search(/[*?[{\\]/)) + 1;
  // The matcher would read these as a group, a choice and a negation, but in "app (1)*.zip" they are text.
  const pattern = path
    .slice(end)
    .replace(/\\.|([()|]|^!)/gs, (whole, special) => (special ? `\\${whole}` : whole));
  return { folder: path.slice(0, end), pattern };
}

/** The files below `folder` that match, in the same order on every system. There is at least one. */
export async function findMatches(folder: string, pattern: string, label: string): Promise<string[]> {
  const isHeavy = (name: string): boolean => name.split(/\*+/).length - 1 > MAX_GLOB_STARS;
  if (pattern.length > MAX_GLOB_LENGTH || pattern.split('/').some(isHeavy)) {
    throw new InputFault(
      `The glob ${label} has more than ${MAX_GLOB_LENGTH} characters, or more than ${MAX_GLOB_STARS} "*" in one name. Use several simpler ones.`,
    );
  }
  // The matcher would read {1..12} as the characters 1 and 2, and leave files out.
  if (/\{[^{},/]+\.\.[^{},/]+\}/.test(pattern))
    throw new InputFault(
      `The glob ${label} has a {from..to} range, which is not supported. Use * or {a,b,c}.`,
    );
  let failure: unknown;
  // The library passes over a folder that it cannot list, which would quietly leave files out.
  const list = (
    path: string,
    options: { withFileTypes: true },
    done: (error: Error | null, entries: Dirent[]) => void,
  ): void =>
    readdir(path, options, (error, entries) => {
      if (error && !['ENOENT', 'ENOTDIR'].includes(errorCode(error))) failure = error;
      done(error, entries);
    });
  const fs = { readdir: list as typeof readdir, realpath: realFolder as typeof realpath };
  const options = { cwd: folder, expandDirectories: false, fs };
  const matches = await glob(pattern, options).catch(() => {
    throw new InputFault(`The glob ${label} is not valid. Write it like dist/*.zip.`);
  });
  if (failure) {
    throw new InputFault(`The glob ${label} meets a folder that cannot be listed: ${fileProblem(failure)}.`);
  }
  if (matches.length > 0) return matches.sort();
  throw new InputFault(`No file matches ${label}. A glob is relative to the working directory.`);
}

/** Ends a folder's path with a separator. Else the library takes a link from "build" to "build-extra" for a loop. */
function realFolder(path: string, done: (error: Error | null, real: string) => void): void {
  realpath(path, (error, real) => {
    const isFolder = !error && statSync(real, { throwIfNoEntry: false })?.isDirectory();
    done(error, isFolder ? real + sep : real);
  });
}
