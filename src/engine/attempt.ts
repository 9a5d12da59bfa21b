import type { Findings, ReplyFacts } from '../checks/criteria.ts';
import { now } from '../support/clock.ts';
import { asFailure, Failure } from '../support/failure.ts';
import type { Plan } from '../step/plan-step.ts';
import { LARGEST_CHECKED } from '../reply/destinations.ts';
import { BodyStore } from '../reply/body-store.ts';
import { decodeBody } from '../reply/text.ts';
import { hrefOf, originOf } from '../request/address.ts';
import { credentialsIn } from '../request/headers.ts';
import { isAnotherHost, type Hop } from '../request/redirects.ts';
import { connect } from '../transport/connect.ts';
import type { ReplyHead } from '../transport/http/http1.ts';
import { Trace, type Timing } from '../transport/trace.ts';
import { AuthFailure } from './auth-failure.ts';
import type { Delivery } from './delivery.ts';
import { Journey, type Leg } from './request-chain.ts';
import type { Observation } from './policy.ts';
import { backpressureOf } from './retry-after.ts';
import type { TokenSource } from '../step/tokens.ts';
import { judge, type Answer } from './verdict.ts';
import { watch } from './attempt-timeout.ts';

export interface Reply extends ReplyHead {
  readonly hop: Hop;
  readonly location: string | undefined;
  readonly body: BodyStore;
}

export interface Attempt extends Observation {
  readonly failure: Failure | undefined;
  readonly legs: readonly Leg[];
  /** To the last request. */
  readonly reply: Reply | undefined;
  readonly isBodyWhole: boolean;
  readonly findings: Findings;
  readonly timing: Timing;
  /** The origin it ended on, if that is another host's and nothing checked the page. */
  readonly strayedTo: string | undefined;
}

export interface AttemptContext {
  readonly plan: Plan;
  readonly signal: AbortSignal;
  readonly tokens: TokenSource | undefined;
  readonly onProgress: (trace: Trace) => void;
}

const NO_FINDINGS: Findings = { results: [], extracted: new Map() };

/** One try at a target, judged. It never throws. The caller discards the reply's body when it is done with it. */
export async function runAttempt(delivery: Delivery, start: Hop, context: AttemptContext): Promise<Attempt> {
  const { plan, signal, tokens } = context;
  const begun = now();
  const trace = new Trace();
  const limit = watch(signal, plan.attemptLimit, trace, () => context.onProgress(trace));
  const call = { network: plan.network, trace, signal: limit.signal };
  const journey = new Journey(plan, delivery, call, tokens);
  let body: BodyStore | undefined;
  let failure: Failure | undefined;
  try {
    if (start.address.scheme === 'tcp') {
      (await connect(call, start.address, false)).socket.destroy();
    } else {
      body = new BodyStore(
        plan.replies,
        plan.replies.destinations.get(delivery.target),
        plan.verdict.criteria,
      );
      await journey.run(start, body).finally(() => body?.end());
    }
  } catch (error) {
    failure = asFailure(error);
  }
  limit.end();
  trace.mark('total');

  const { legs } = journey;
  const leg = legs.at(-1);
  const reply = leg?.head && body && { ...leg.head, hop: leg.hop, location: leg.location, body };
  if (!reply) body?.discard();
  const { timing } = trace;
  const strayedTo = reply && strayOrigin(plan, delivery, reply);
  const isBodyWhole = !failure;
  let findings = NO_FINDINGS;
  try {
    if (!failure) {
      const facts = { timing, certificate: reply?.certificate, reply: reply && factsOf(reply) };
      findings = (await plan.verdict.criteria?.evaluate(facts, signal)) ?? findings;
      failure = judge(plan.verdict, leg && answerOf(plan, delivery, leg), findings);
    }
  } catch (error) {
    failure = asFailure(error);
  }
  if (strayedTo && plan.pacing.mode === 'gate' && !plan.verdict.criteria?.hasExpect)
    failure ??= loginWall(strayedTo);

  return {
    failure,
    legs,
    reply,
    isBodyWhole,
    findings,
    timing,
    strayedTo,
    kind: failure?.kind,
    status: reply?.status,
    backpressure: backpressureOf(reply?.headers ?? [], Date.now()),
    method: delivery.start?.method,
    isSent: trace.isSent,
    wasAnswered: journey.wasAnswered,
    isAuthTransient: failure instanceof AuthFailure && failure.isTransient,
    elapsed: now() - begun,
  };
}

function factsOf({ status, headers, hop, body }: Reply): ReplyFacts {
  const text = (): string | undefined =>
    body.size > LARGEST_CHECKED ? undefined : decodeBody(body.read(body.size), headers).text;
  return {
    status,
    headers,
    url: hrefOf(hop.address),
    size: body.size,
    sha256: body.sha256(),
    text: () => Promise.resolve(text()),
  };
}

function answerOf(
  plan: Plan,
  { target }: Delivery,
  { hop, head, location, sentHeaders, signatures }: Leg,
): Answer {
  const { request } = plan;
  const isSent = signatures.length > 0 || sentHeaders.some((header) => credentialsIn(header).some(Boolean));
  const wereGiven =
    request.authorization.has(target) ||
    request.oidc ||
    request.headers.some((header) => credentialsIn(header).some(Boolean));
  const hasIdentity = hop.isTrusted && plan.network.trust.settings.identity;
  return {
    status: head?.status ?? 0,
    method: hop.method,
    hasLocation: location !== undefined,
    followsRedirects: plan.redirects.follows,
    credentials: isSent || hasIdentity ? 'sent' : wereGiven ? 'dropped' : 'none',
  };
}

function strayOrigin({ redirects, verdict }: Plan, { target }: Delivery, { hop }: Reply): string | undefined {
  const hasStrayed =
    !verdict.criteria?.identifiesPage && isAnotherHost(redirects, target.address, hop.address);
  return hasStrayed ? originOf(hop.address) : undefined;
}

export const STRAY_ADVICE =
  'Add an expect that only the real page meets, or add that origin to trusted-origins.';

function loginWall(origin: string): Failure {
  return new Failure(
    'redirect',
    `was redirected to a page on another host, ${origin}, which may be a login wall`,
    STRAY_ADVICE,
  );
}
