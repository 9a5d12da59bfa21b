import type { Expansion } from '../inputs/expansion.ts';
import { InputFault } from '../inputs/fault.ts';
import { formatSize, MiB } from '../support/units.ts';

/** The limit for a body that is held in memory. A streamed file has no limit. */
export const MAX_TEXT_BYTES = 32 * MiB;
export const MAX_JSON_DEPTH = 1000;
/** The YAML parser takes several hundred times a text's size in memory, and it recurses. */
export const MAX_YAML_BYTES = MiB;
export const MAX_YAML_DEPTH = 100;
export const MAX_FORM_LINES = 100_000;
export const MAX_FILES = 10_000;
export const MAX_GLOB_LENGTH = 1000;
/** The most stars in one name of a glob. Each further one multiplies the time that a near miss takes. */
export const MAX_GLOB_STARS = 5;

export function checkTextSize(bytes: number): void {
  if (bytes <= MAX_TEXT_BYTES) return;
  throw new InputFault(
    `The body comes to more than ${formatSize(MAX_TEXT_BYTES)}, the limit for text. ` +
      'To stream a larger one as it is, use body-file with "body-mode: raw".',
  );
}

/** Adds up before anything is built: a short text that names a long variable many times would fill the memory. */
export function checkExpandedSize(text: string, expansion: Expansion): void {
  const pieces = expansion.split(text).map((piece) => (typeof piece === 'string' ? piece : piece.value));
  checkTextSize(pieces.reduce((sum, piece) => sum + piece.length, 0));
}
