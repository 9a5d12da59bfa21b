import { Failure } from '../../support/failure.ts';

/** Why a reply cannot be read. */
export type HttpFault =
  | 'status-line'
  | 'no-colon'
  | 'header-name'
  | 'control-character'
  | 'length'
  | 'two-lengths'
  | 'length-beside-coding'
  | 'chunks'
  | 'only-http2'
  | 'no-http2'
  | 'other';

// These are all one problem because they have one consequence: asking again would bring the same answer.
declare module '../../support/failure.ts' {
  interface Problems {
    /** `line` counts from the status line. The line itself is left out, since it may hold a secret. */
    'not-http': { fault: HttpFault; line?: number; code?: string };
  }
}

export function notHttp(fault: HttpFault, where: { line?: number; code?: string } = {}): Failure {
  return new Failure('network', { name: 'not-http', fault, ...where });
}
