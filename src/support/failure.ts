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
  'blocked',
  'not-ready',
  'status',
  'expect',
  'aborted',
  'cancelled',
] as const;

export type ErrorKind = (typeof ERROR_KINDS)[number];

/**
 * All that can go wrong once a step runs, by name, with the facts that a message needs. Each file adds the problems that
 * it raises, and the compiler then asks for their wording in report/problems.
 */
export interface Problems {
  unexpected: { text: string };
  cancelled: object;
  'input-faults': { faults: readonly string[] };
}

export type Problem = { [Name in keyof Problems]: { readonly name: Name } & Problems[Name] }[keyof Problems];

/** Why an attempt failed. It is thrown where it arises, and is a plain value from the end of the attempt on. */
export class Failure extends Error {
  readonly kind: ErrorKind;
  readonly problem: Problem;

  constructor(kind: ErrorKind, problem: Problem) {
    super(problem.name);
    this.kind = kind;
    this.problem = problem;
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
  return error instanceof Failure
    ? error
    : new Failure('network', { name: 'unexpected', text: errorText(error) });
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
