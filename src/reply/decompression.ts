import type { Inputs } from '../inputs/inputs.ts';
import type { Target } from '../request/targets.ts';
import type { ReplyPlan } from './reply-plan.ts';

/** How the name of a file ends whose own format is that coding. */
const ENDINGS = new Map([
  ['gzip', /\.(gz|tgz)$/i],
  ['x-gzip', /\.(gz|tgz)$/i],
  ['br', /\.br$/i],
]);

/**
 * Apache and S3 label a stored `.tar.gz` with `Content-Encoding: gzip`, although the packed bytes are the file. So a
 * file that is named as its coding stays packed, unless the request's `Accept-Encoding` asked for that coding.
 */
export function planDecompression(
  inputs: Inputs,
  { destinations }: ReplyPlan,
  acceptEncoding: string,
): ReplyPlan['decodes'] {
  const asked = inputs.get('decompress');
  const accepted = acceptEncoding
    .toLowerCase()
    .split(',')
    .filter((entry) => !/;\s*q=0(\.0*)?\s*$/.test(entry));
  const isAccepted = (coding: string): boolean =>
    accepted.some((entry) => ['*', coding.replace(/^x-/, '')].includes(entry.replace(/;.*/, '').trim()));
  return (target: Target, coding: string) => {
    const destination = destinations.get(target);
    if (asked !== undefined || !destination || destination.kind === 'nothing') return asked ?? true;
    // A saved file in zstd stays as it came unless `decompress` is true: workflows rely on that.
    return coding !== 'zstd' && (isAccepted(coding) || !ENDINGS.get(coding)?.test(destination.path));
  };
}
