import { isHttp } from '../request/address.ts';
import type { Judgement } from './judge-attempt.ts';
import type { SentRequest } from './request-chain.ts';
import type { Verdict } from './verdict.ts';

/** Whether a request reached its receiver and was taken. It decides whether running the step again is safe. */
export type Delivered = 'no' | 'maybe' | 'yes';

interface Evidence extends Judgement {
  readonly requests: readonly SentRequest[];
  readonly isSent: boolean;
  readonly wasAnswered: boolean;
  readonly isBodyWhole: boolean;
}

export function deliveredBy(
  { requests, failure, findings, sign, isSent, wasAnswered, isBodyWhole }: Evidence,
  verdict: Verdict,
): Delivered {
  const last = requests.at(-1);
  if (last && !isHttp(last.hop.address)) return isBodyWhole ? 'yes' : 'no';
  // A sign-in page that only a later GET was sent to may guard the result of a request that went through.
  const isLateWall =
    sign?.name === 'foreign-sign-in' && requests.filter(({ hop }) => hop.isFollowUp).length > 1;
  if (sign?.weight === 'wall') return isLateWall ? 'maybe' : 'no';
  // Whatever becomes of a later request, the receiver may have acted on the one that it redirected.
  const unlessAnswered = wasAnswered || last?.hop.isFollowUp ? 'maybe' : 'no';
  if (!isSent || sign?.weight === 'challenge' || sign?.weight === 'refusal') return unlessAnswered;
  const status = last?.head?.status ?? 0;
  const failsCheck =
    failure && findings.results.some(({ isAboutStatus, passed }) => isAboutStatus && !passed);
  if (isBodyWhole && !verdict.statusFails(status) && !failsCheck) return 'yes';
  return status >= 400 && status < 500 && status !== 408 ? unlessAnswered : 'maybe';
}

/** Over the attempts of one target: what has arrived once stays arrived. */
export function furthest(a: Delivered, b: Delivered): Delivered {
  return a === 'yes' || b === 'no' ? a : b;
}
