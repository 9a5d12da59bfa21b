import type { Authorizer } from '../auth/authorizer.ts';
import type { Signer } from '../auth/sign/signer.ts';
import type { Body } from '../body/body.ts';
import type { Baseline } from '../checks/criteria.ts';
import type { ReplyPlan } from '../reply/destinations.ts';
import type { Header } from '../request/headers.ts';
import type { RedirectRules } from '../request/redirects.ts';
import type { Target } from '../request/targets.ts';
import type { Jar } from '../transport/cookies/cookie-jar.ts';
import type { Network } from '../transport/network.ts';
import type { AttemptLimit } from './attempt-timeout.ts';
import type { Pacing } from './policy.ts';
import type { Verdict } from './verdict.ts';

/** A request to its targets, what passes, and when to try again. A step is one or more of these. */
export interface Call {
  readonly targets: readonly Target[];
  readonly method: string;
  readonly requestTo: (target: Target) => RequestPlan;
  readonly redirects: RedirectRules;
  readonly replies: ReplyPlan;
  readonly verdict: Verdict;
  /** What each target's `changes` checks compare with, by the target's number. */
  readonly baselines?: ReadonlyMap<number, Baseline>;
  readonly pacing: Pacing;
  readonly attemptLimit: AttemptLimit;
  readonly concurrency: number;
  /** Whether the target's first attempt may share a connection with other targets. */
  readonly mayReuse?: ((target: Target) => boolean) | undefined;
}

/** What is sent to one target. */
export interface RequestPlan {
  /** The user's own. */
  readonly headers: readonly Header[];
  readonly body?: Body | undefined;
  readonly authorizer?: Authorizer | undefined;
  readonly signer?: Signer | undefined;
  /** `auto` stands for a new UUID for each target. */
  readonly idempotencyKey?: string | undefined;
  /** The client certificate may be shown. */
  readonly withIdentity: boolean;
}

/** What the calls of a step share. */
export interface Shared {
  readonly network: Network;
  readonly jar: Jar | undefined;
}

/** When a call has to end, and the input that says so. */
export interface Deadline {
  readonly input: 'wait' | 'total-timeout';
  /** The input's value; Infinity if there is no limit. */
  readonly ms: number;
  /** On the clock of `now()`. */
  readonly at: number;
}
