import { formatDuration, formatSize } from '../../support/units.ts';
import type { Explanations } from './explanation.ts';

export const FILE_PROBLEMS = {
  'file-changed': ({ label }) => [
    `the file ${label} changed while it was being sent`,
    'The request was not completed. Finish writing the file first, or send a copy of it.',
  ],
  'file-unreadable': ({ label, reason }) => [
    `the file ${label} cannot be read: ${reason}`,
    'Keep the file in place until the step ends.',
  ],
  'file-unwritable': ({ subject, reason }) => [
    `${subject} cannot be written: ${reason}`,
    'Check the path, its permissions and the free space.',
  ],
  'pipe-unread': ({ ms }) => [
    `nothing read from the pipe in output-file for ${formatDuration(ms)}`,
    'Start its reader first.',
  ],
  'body-too-large': ({ bytes }) => [
    `the reply's body is larger than max-response-size (${formatSize(bytes)})`,
    'Raise max-response-size, or set it to none.',
  ],
  'saved-body-unreadable': ({ reason }) => [
    `the saved body cannot be read back: ${reason}`,
    'Check that nothing else removes files there.',
  ],
} satisfies Partial<Explanations>;
