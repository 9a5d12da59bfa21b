import { InputFault } from '../../../inputs/fault.ts';
import type { Content } from '../../curl/arguments.ts';
import { computedText } from '../../curl/placeholders.ts';
import type { Trial } from './trial.ts';

/** A folder that stands for paths which are known only when the script runs. No input may hold it. */
export const IMAGINED_FOLDER = '/(imagined)/';

/** The runner's own files, which a script knows only through these variables. */
export const RUNNER_FILES = {
  GITHUB_OUTPUT: `${IMAGINED_FOLDER}GITHUB_OUTPUT`,
  GITHUB_ENV: `${IMAGINED_FOLDER}GITHUB_ENV`,
  GITHUB_PATH: `${IMAGINED_FOLDER}GITHUB_PATH`,
  GITHUB_STEP_SUMMARY: `${IMAGINED_FOLDER}GITHUB_STEP_SUMMARY`,
} as const;

/** What the paths from `mktemp` start with. */
export const TEMPORARY = `${IMAGINED_FOLDER}mktemp-`;

const normalized = (path: string): string => path.replace(/^\.\//, '');

/** Opens a file for writing, as `>` or `>>` does. */
export function openFile(trial: Trial, typed: string, appends: boolean): (text: string) => void {
  const path = normalized(typed);
  if (/^(\/dev\/null|nul)$/i.test(path)) return () => {};
  if (appends && !trial.files.has(path) && !Object.values<string>(RUNNER_FILES).includes(path)) {
    throw new InputFault(
      'The script adds to a file with ">>", which a step cannot do. Write the file in a later step, from the body output.',
    );
  }
  if (!appends || !trial.files.has(path)) trial.files.set(path, '');
  return (text) => trial.files.set(path, (trial.files.get(path) ?? '') + text);
}

/** Undefined for a file that the script did not write. */
export function readWrittenFile(trial: Trial, typed: string): string | undefined {
  const path = normalized(typed);
  if (trial.files.has(path)) trial.readFiles.add(path);
  return trial.files.get(path);
}

export function removeFile(trial: Trial, typed: string): boolean {
  return trial.files.delete(normalized(typed));
}

export function contentOf(trial: Trial, path: string): Content {
  const text = path === '/dev/null' ? '' : readWrittenFile(trial, path);
  return text === undefined ? { file: path } : { text };
}

const FILE_TEXT = computedText('the text of a file');

/** What a filter reads: the file that it was given, or else stdin. */
export function inputOf(trial: Trial, stdin: Content | undefined, path = '-'): string {
  const content = path === '-' ? stdin : contentOf(trial, path);
  return content ? (content.text ?? FILE_TEXT) : '';
}
