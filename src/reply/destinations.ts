import { statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { percentDecode } from '../request/encoding.ts';
import type { Target } from '../request/targets.ts';
import { KiB, MiB } from '../support/units.ts';

export interface Destination {
  readonly path: string;
  /** A `file` is replaced, a `device` (or a pipe) is written in place, and `nothing` is the null device. */
  readonly kind: 'file' | 'device' | 'nothing';
}

/** Where bodies go, and how large they may be. */
export interface ReplyPlan {
  readonly destinations: ReadonlyMap<Target, Destination>;
  readonly largest: number;
  /** A larger body moves to a file, so that many targets do not fill the memory. */
  readonly largestInMemory: number;
  readonly tempFolder: string;
  readonly decodes?: (target: Target, coding: string) => boolean;
}

export interface ReplySurroundings {
  readonly tempFolder: string;
  /** Whether the runner reads commands from this file. */
  readonly isLog: (file: Stats) => boolean;
}

export const LARGEST_OUTPUT = MiB;
export const LARGEST_CHECKED = 100 * MiB;

export function planReplies(
  inputs: Inputs,
  targets: readonly Target[],
  { tempFolder, isLog }: ReplySurroundings,
): ReplyPlan {
  const typed = inputs.get('output-file');
  const read = (path: string): Map<Target, Destination> => {
    const destinations = new Map<Target, Destination>();
    const writers = new Map<string, Target>();
    for (const target of targets.filter(({ address }) => address.scheme !== 'tcp')) {
      const file = /[/\\]$/.test(path) ? join(inputs.path(path), nameInUrl(target)) : inputs.path(path);
      const destination = destinationAt(file, isLog);
      // Names that differ only in case are one file on Windows and macOS.
      const other = writers.get(file.toLowerCase());
      if (other && destination.kind !== 'nothing') {
        throw new InputFault(
          `Targets ${other.number} and ${target.number} would write the same file. End the path with / and let the URLs end in different names.`,
        );
      }
      writers.set(file.toLowerCase(), target);
      destinations.set(target, destination);
    }
    return destinations;
  };
  return {
    destinations:
      (typed === undefined ? undefined : inputs.check('output-file', () => read(typed))) ?? new Map(),
    largest: inputs.get('max-response-size') ?? (typed === undefined ? 100 * MiB : Infinity),
    largestInMemory: Math.max(16 * KiB, Math.min(LARGEST_OUTPUT, (16 * MiB) / targets.length)),
    tempFolder,
  };
}

/** Never from a redirect or a header, where the server would choose it. */
function nameInUrl({ address, number }: Target): string {
  const name = percentDecode(address.path.replace(/\?.*/, '').split('/').at(-1) ?? '');
  if (/^\.*$/.test(name))
    throw new InputFault(
      `It names a folder, but the URL of target ${number} does not end in a file name. Name the file.`,
    );
  return name.replace(/[\x00-\x1f/\\:*?"<>|]/g, '_');
}

function destinationAt(path: string, isLog: ReplySurroundings['isLog']): Destination {
  if (/^([a-z]:)?[/\\]dev[/\\]null$|^\\\\\.\\nul\\?$|\\nul$/i.test(path)) return { path, kind: 'nothing' };
  // A write to one cannot be cut, and even looking at it takes its reader's connection.
  if (/^\\\\[.?]\\pipe\\/i.test(path))
    throw new InputFault("Windows' named pipes are not supported. Save to a file, and send that on.");
  const stats = statIfThere(path);
  if (stats?.isDirectory())
    throw new InputFault('It is a folder. End it with / to save into it, or name a file.');
  if (stats && isLog(stats)) {
    throw new InputFault(
      "It is the step's log, where a server's text could act as a workflow command. Use log: verbose to see the body.",
    );
  }
  return { path, kind: !stats || stats.isFile() ? 'file' : 'device' };
}

/** What stands in the way is reported when the file is opened, which is still before anything is sent. */
function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
