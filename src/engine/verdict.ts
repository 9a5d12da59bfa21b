import type { Criteria, Findings } from '../checks/criteria.ts';
import { Failure } from '../support/failure.ts';

declare module '../support/failure.ts' {
  interface Problems {
    /** A reply came, and its status or a check did not pass. */
    answered: Answer;
    /** A service that gives no HTTP reply was there, and a check did not pass. */
    accepted: object;
    'other-host': { origin: string };
  }
}

/** What passes. */
export interface Verdict {
  readonly criteria: Criteria | undefined;
  readonly statusFails: (status: number) => boolean;
  /** The user names this status, so a redirect with it is not followed. */
  readonly asksFor: (status: number) => boolean;
}

export interface Answer {
  readonly status: number;
  readonly method: string;
  readonly hasLocation: boolean;
  readonly followsRedirects: boolean;
  readonly credentials: 'sent' | 'dropped' | 'none';
}

/** `answer` is undefined for a target that gives no HTTP reply. */
export function judge(
  verdict: Verdict,
  answer: Answer | undefined,
  { results }: Findings,
): Failure | undefined {
  const problem = answer ? ({ name: 'answered', ...answer } as const) : ({ name: 'accepted' } as const);
  const failed = results.filter((result) => !result.passed);
  if (failed.some((result) => result.input === 'abort-if')) return new Failure('aborted', problem);
  if (answer && verdict.statusFails(answer.status)) return new Failure('status', problem);
  return failed.length > 0 ? new Failure('expect', problem) : undefined;
}
