import { statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { isHttp } from '../request/address.ts';
import { percentDecode } from '../request/encoding.ts';
import type { Target } from '../request/targets.ts';
import { asFailure, type Failure } from '../support/failure.ts';
import { asFileName, checkFileName, isNullDevice } from './file-names.ts';
import type { Destination, ReplySurroundings } from './reply-plan.ts';
import { checkWritable } from './writable.ts';

/** Where `output-file` puts each target's body. A place that cannot be written stops the step before anything is sent. */
export function planDestinations(
  inputs: Inputs,
  typed: string,
  targets: readonly Target[],
  { isLog }: ReplySurroundings,
): Map<Target, Destination> {
  const destinations = inputs.check('output-file', () => readDestinations(inputs, typed, targets, isLog));
  if (destinations && !inputs.get('dry-run')) inputs.obstacle ??= obstacleAmong(destinations.values());
  return destinations ?? new Map<Target, Destination>();
}

function readDestinations(
  inputs: Inputs,
  typed: string,
  targets: readonly Target[],
  isLog: ReplySurroundings['isLog'],
): Map<Target, Destination> {
  const path = inputs.path(typed);
  const isFolder = /[/\\]$/.test(typed);
  const jar = inputs.get('cookie-jar');
  const jarPath = jar === undefined ? undefined : inputs.path(jar);
  const destinations = new Map<Target, Destination>();
  const writers = new Map<string, Target>();
  for (const target of targets.filter(({ address }) => isHttp(address))) {
    const file = isFolder ? join(path, nameInUrl(target)) : path;
    checkFileName(inputs, 'output-file', file);
    const destination = destinationAt(file, isLog);
    destinations.set(target, destination);
    if (destination.kind === 'nothing') continue;
    if (file === jarPath) throw new InputFault('It is the same file as cookie-jar. Give each its own.');
    // Names that differ only in case are one file on Windows and macOS.
    const other = writers.get(file.toLowerCase());
    if (other) {
      throw new InputFault(
        `Targets ${other.number} and ${target.number} would write the same file. End the path with / and let the URLs end in different names.`,
      );
    }
    writers.set(file.toLowerCase(), target);
  }
  return destinations;
}

/** All are checked before the first request, so that no target is sent to if another one's reply cannot be kept. */
function obstacleAmong(destinations: Iterable<Destination>): Failure | undefined {
  try {
    for (const { path, kind } of destinations) if (kind !== 'nothing') checkWritable(path, 'the output-file');
    return undefined;
  } catch (error) {
    return asFailure(error);
  }
}

/** The name comes from the URL as it was typed. In a redirect or a header, the server would choose it. */
function nameInUrl({ address, number }: Target): string {
  const name = percentDecode(address.path.replace(/\?.*/, '').split('/').at(-1) ?? '');
  if (/^\.*$/.test(name))
    throw new InputFault(
      `It names a folder, but the URL of target ${number} does not end in a file name. Name the file.`,
    );
  return asFileName(name);
}

function destinationAt(path: string, isLog: ReplySurroundings['isLog']): Destination {
  if (isNullDevice(path)) return { path, kind: 'nothing' };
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

/** An error is left for `checkWritable` to report, as a failure of the kind `file`. */
function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
