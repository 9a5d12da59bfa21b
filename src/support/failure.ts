export const ERROR_KINDS = [
  'input',
  'auth',
  'dns',
  'connect',
  'proxy',
  'tls',
  'timeout',
  'network',
  'redirect',
  'too-large',
  'file',
  'status',
  'expect',
  'aborted',
  'cancelled',
] as const;

export type ErrorKind = (typeof ERROR_KINDS)[number];

/** Why an attempt failed. It is thrown where it arises and is a plain value from the end of the attempt on. */
export class Failure extends Error {
  readonly kind: ErrorKind;
  /** What to do about it, in whole sentences. `message` says what happened, as a clause with no full stop. */
  readonly advice: string;

  constructor(kind: ErrorKind, message: string, advice = '') {
    super(message);
    this.kind = kind;
    this.advice = advice;
  }
}

export function errorCode(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : '';
}

export function errorText(error: unknown): string {
  return String((error as { message?: unknown } | undefined)?.message ?? error);
}

export function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  return new Failure(
    'network',
    `an unexpected error stopped the attempt: ${errorText(error)}`,
    'Please report it as a bug in Hookline.',
  );
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than the system allows',
  ENAMETOOLONG: 'the name is too long',
  EBUSY: 'another program is using it',
  EPIPE: 'its reader has gone',
};

/** Words for a file system error. Node's own text is not used: it repeats the path, which may be a misplaced secret. */
export function fileProblem(error: unknown): string {
  const code = errorCode(error);
  return FILE_PROBLEMS[code] ?? (code ? `the system reports ${code}` : errorText(error));
}
