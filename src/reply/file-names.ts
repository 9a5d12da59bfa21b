// What a system makes of the name of a file that is to be written. Node creates names that Windows reserves or
// trims, and other programs then cannot open or remove the file.
import { basename, parse, sep } from 'node:path';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import type { InputName } from '../inputs/table.ts';

export const IS_WINDOWS = sep === '\\';

const INVALID_CHARACTER = /[\x00-\x1f/\\:*?"<>|]/g;
const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(?<extension>\..*)?$/is;
const LONGEST_NAME = 255;

/** `/dev/null` counts on Windows too, so that one workflow serves every runner. */
export function isNullDevice(path: string): boolean {
  return /^([a-z]:)?[/\\]dev[/\\]null$/i.test(path) || (IS_WINDOWS && /\\nul[:\\]?$/i.test(path));
}

/** A name from a URL as one that a file can have. Nobody typed it, so it is mended rather than refused. */
export function asFileName(name: string): string {
  const valid = name.replace(INVALID_CHARACTER, '_');
  if (!IS_WINDOWS) return valid;
  return (DEVICE.test(valid) ? `_${valid}` : valid).replace(/[. ]$/, '_');
}

/** Throws an `InputFault` for an absolute path that Windows cannot hold. No message quotes it: it may be a misplaced secret. */
export function checkFileName(inputs: Inputs, input: InputName, path: string): void {
  if (!IS_WINDOWS || isNullDevice(path)) return;
  // A write to a named pipe cannot be cut, and even looking at one takes its reader's connection.
  if (/^\\\\[.?]\\pipe\\/i.test(path))
    throw new InputFault("Windows' named pipes are not supported. Save to a file, and send that on.");
  for (const name of path.slice(parse(path).root.length).split(sep)) {
    const problem = problemOnWindows(name);
    if (problem) throw new InputFault(`${problem}. Choose another name.`);
  }
  // Windows 11 and Server 2025 take `aux.json` as any other name.
  if (DEVICE.test(basename(path)))
    inputs.warn(input, 'Before Windows 11, other programs take this name for a device. Choose another name.');
}

function problemOnWindows(name: string): string | undefined {
  if (name.includes(':')) return 'On Windows a ":" in a name means a hidden stream of another file';
  if (name.match(INVALID_CHARACTER)) return 'Windows allows none of * ? " < > | or a line break in a name';
  if (/[. ]$/.test(name)) return 'Windows drops a dot or a blank from the end of a name';
  if (name.length > LONGEST_NAME) return `Windows allows at most ${LONGEST_NAME} characters in a name`;
  const device = DEVICE.exec(name);
  if (device && !device.groups?.extension) return `Windows reserves ${name.toUpperCase()} for a device`;
  return undefined;
}
