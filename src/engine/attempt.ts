import type { Findings, ReplyFacts } from '../checks/criteria.ts';
import { BodyStore } from '../reply/body-store.ts';
import { LARGEST_CHECKED } from '../reply/destinations.ts';
import { decodeBody } from '../reply/text.ts';
import { hrefOf, originOf } from '../request/address.ts';
import { credentialsIn, type Header } from '../request/headers.ts';
import { isAnotherHost, type Hop } from '../request/redirects.ts';
import { now } from '../support/clock.ts';
import { asFailure, Failure } from '../support/failure.ts';
import type { ReplyHead } from '../transport/protocol.ts';
import { Trace, type Timing } from '../transport/trace.ts';
import { limitAttempt } from './attempt-timeout.ts';
import type { Call, Shared } from './call.ts';
import type { Delivery } from './delivery.ts';
import type { Observation } from './policy.ts';
import { RequestChain, type SentRequest } from './request-chain.ts';
import { backpressureOf } from './retry-after.ts';
import { judge, type Answer } from './verdict.ts';

export interface Reply extends ReplyHead {
  readonly hop: Hop;
  readonly location: string | undefined;
  readonly body: BodyStore;
}

export interface Attempt extends Observation {
  readonly failure: Failure | undefined;
  readonly requests: readonly SentRequest[];
  /** To the last request. */
  readonly reply: Reply | undefined;
  readonly isBodyWhole: boolean;
  readonly findings: Findings;
  readonly timing: Timing;
  /** The origin it ended on, if that is another host's and nothing checked the page. */
  readonly strayedTo: string | undefined;
}

export interface AttemptContext extends Shared {
  readonly call: Call;
  readonly signal: AbortSignal;
  readonly isFirst: boolean;
  readonly onProgress: (trace: Trace) => void;
}

const NO_FINDINGS: Findings = { results: [], extracted: new Map() };

/** One try at a target, judged. It never throws. The caller discards the reply's body when it is done with it. */
export async function runAttempt(delivery: Delivery, start: Hop, context: AttemptContext): Promise<Attempt> {
  const { call, network, signal } = context;
  const { verdict, replies } = call;
  const begun = now();
  const trace = new Trace();
  const limit = limitAttempt(signal, call.attemptLimit, trace, () => context.onProgress(trace));
  // Without a jar, cookies last only through the redirects of one request.
  if (!context.jar && !start.isFollowUp) delivery.cookies = undefined;
  const chain = new RequestChain(
    call,
    delivery,
    { network, trace, signal: limit.signal },
    {
      mayReuse: context.isFirst && call.mayReuse?.(delivery.target),
      decodes: (coding) => replies.decodes?.(delivery.target, coding) ?? coding !== 'zstd',
    },
  );
  let body: BodyStore | undefined;
  let failure: Failure | undefined;
  try {
    body = new BodyStore(replies, replies.destinations.get(delivery.target), verdict.criteria);
    await chain.run(start, body).finally(() => body?.end());
  } catch (error) {
    failure = asFailure(error);
  }
  limit.end();
  trace.mark('total');

  const { requests } = chain;
  const last = requests.at(-1);
  const reply = last?.head && body && { ...last.head, hop: last.hop, location: last.location, body };
  if (!reply) body?.discard();
  const { timing } = trace;
  const strayedTo = reply && strayOrigin(call, delivery, reply);
  const isBodyWhole = !failure;
  let findings = NO_FINDINGS;
  try {
    if (!failure) {
      const facts = { timing, certificate: reply?.certificate, reply: reply && factsOf(reply) };
      findings = (await verdict.criteria?.evaluate(facts, signal)) ?? findings;
      failure = judge(verdict, last && answerOf(context, delivery, last), findings);
    }
  } catch (error) {
    failure = asFailure(error);
  }
  if (strayedTo && call.pacing.mode === 'gate' && !verdict.criteria?.hasExpect)
    failure ??= new Failure('redirect', { name: 'other-host', origin: strayedTo });

  return {
    failure,
    requests,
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
    isSentWhole: trace.isSentWhole,
    wasAnswered: chain.wasAnswered,
    isAuthTransient: failure?.problem.name === 'no-token' && failure.problem.isTransient,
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
  { call, network }: AttemptContext,
  { request }: Delivery,
  sent: SentRequest,
): Answer | undefined {
  const hasCredentials = (headers: readonly Header[]): boolean =>
    headers.some((header) => credentialsIn(header).some(Boolean));
  const wereSent =
    sent.signatures.length > 0 ||
    hasCredentials(sent.headers) ||
    (sent.withIdentity && network.trust.settings.identity);
  const wereGiven = request.authorizer || hasCredentials(request.headers);
  return (
    sent.head && {
      status: sent.head.status,
      method: sent.hop.method,
      hasLocation: sent.location !== undefined,
      followsRedirects: call.redirects.follows,
      credentials: wereSent ? 'sent' : wereGiven ? 'dropped' : 'none',
    }
  );
}

function strayOrigin({ redirects, verdict }: Call, { target }: Delivery, { hop }: Reply): string | undefined {
  const hasStrayed =
    !verdict.criteria?.identifiesPage && isAnotherHost(redirects, target.address, hop.address);
  return hasStrayed ? originOf(hop.address) : undefined;
}
