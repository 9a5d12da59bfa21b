import { randomUUID } from 'node:crypto';
import type { Plan } from '../step/plan-step.ts';
import { firstHop, type Hop } from '../request/redirects.ts';
import type { Target } from '../request/targets.ts';
import type { Cookies } from '../transport/cookies/cookies.ts';

/** What one target keeps from attempt to attempt. */
export interface Delivery {
  readonly target: Target;
  readonly id: string;
  /** Where the next attempt begins: once a POST was answered by a redirect, at the GET. Undefined if nothing may be sent again. */
  start: Hop | undefined;
  cookies: Cookies | undefined;
}

export function newDelivery({ request, jar }: Plan, target: Target): Delivery {
  const { idempotencyKey: key, signer, method } = request;
  const isNew = key === 'auto' || (key === undefined && signer !== undefined);
  return {
    target,
    id: isNew ? randomUUID() : (key ?? ''),
    start: firstHop(method, target.address),
    cookies: jar?.cookies,
  };
}
