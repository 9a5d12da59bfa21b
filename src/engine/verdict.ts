import { STATUS_CODES } from 'node:http';
import type { Criteria, Findings } from '../checks/criteria.ts';
import { Failure } from '../support/failure.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { lists, OUTSIDE_2XX } from '../inputs/statuses.ts';
import { onlyReads } from '../request/redirects.ts';

/** What passes. */
export interface Verdict {
  readonly criteria: Criteria | undefined;
  readonly statusFails: (status: number) => boolean;
  /** The user names this status, so a redirect with it is not followed. */
  readonly asksFor: (status: number) => boolean;
}

export async function planVerdict(inputs: Inputs): Promise<Verdict> {
  inputs.excludes('fail-on-status', ['expect-status'], 'Keep one of them.');
  const hasChecks = inputs.has('expect') || inputs.has('abort-if') || inputs.has('extract');
  const criteria = hasChecks
    ? await (
        await import('../checks/plan-criteria.ts')
      ).planCriteria(inputs, {
        expect: inputs.given('expect'),
        abortIf: inputs.given('abort-if'),
        extract: inputs.given('extract'),
      })
    : undefined;
  const expected = inputs.get('expect-status');
  const failing = inputs.get('fail-on-status') ?? (criteria?.judgesStatus ? undefined : OUTSIDE_2XX);
  return {
    criteria,
    statusFails: (status) =>
      expected ? !lists(expected, status) : failing !== undefined && lists(failing, status),
    asksFor: (status) =>
      (expected !== undefined && lists(expected, status)) || Boolean(criteria?.asksForStatus(status)),
  };
}

/** With the standard's name for it, not the server's own words. */
export function statusName(status: number): string {
  return `${status} ${STATUS_CODES[status] ?? ''}`.trim();
}

export interface Answer {
  readonly status: number;
  readonly method: string;
  readonly hasLocation: boolean;
  readonly followsRedirects: boolean;
  readonly credentials: 'sent' | 'dropped' | 'none';
}

/** `answer` is undefined for a `tcp://` target. The reporter adds the checks that failed. */
export function judge(
  verdict: Verdict,
  answer: Answer | undefined,
  { results }: Findings,
): Failure | undefined {
  const message = answer ? `answered ${statusName(answer.status)}` : 'accepted the connection';
  const failed = results.filter((result) => !result.passed);
  if (failed.some((result) => result.input === 'abort-if')) return new Failure('aborted', message);
  if (answer && verdict.statusFails(answer.status)) return new Failure('status', message, adviceFor(answer));
  const isUnusual = answer !== undefined && answer.status >= 300;
  return failed.length > 0 ? new Failure('expect', message, isUnusual ? adviceFor(answer) : '') : undefined;
}

function adviceFor({ status, method, hasLocation, followsRedirects, credentials }: Answer): string {
  const allowIt = `If ${status} is fine here, list it in expect-status.`;
  if (status === 302 && hasLocation && followsRedirects && !onlyReads(method)) {
    return `A 302 to a ${method} may be a login wall or a success, so it was not followed. Set post-302: get if it means success, or post-302: resend to send the request there.`;
  }
  if ([301, 302, 303, 307, 308].includes(status)) {
    return hasLocation
      ? `The redirect was not followed. ${allowIt}`
      : `It has no Location to follow; some services refuse a request this way. ${allowIt}`;
  }
  if (status === 401 || status === 403) {
    return {
      none: 'No credentials were sent. A secret that is not set arrives as empty text, so check that yours exists and is passed to this run.',
      dropped:
        'The credentials were dropped at a redirect to another origin. If it is yours, add it to trusted-origins.',
      sent: 'Check the credentials and what they allow.',
    }[credentials];
  }
  if (status === 404) return `Check the URL. ${allowIt}`;
  if (status === 405) return `The method was ${method}; set method to one that the server allows.`;
  if (status === 415) return 'Check body-mode and the Content-Type in headers.';
  if (status === 429) return 'The receiver limits the rate of requests. Try later, or allow more retries.';
  if (status >= 500) return "Look in the receiver's log.";
  return status >= 400 ? `Check the request against what the receiver expects. ${allowIt}` : allowIt;
}
