import { Failure } from '../support/failure.ts';
import type { Plan } from '../step/plan-step.ts';
import type { BodyStore } from '../reply/body-store.ts';
import type { Payload } from '../body/body.ts';
import { composeRequest } from './compose-request.ts';
import { headerValue, type Header } from '../request/headers.ts';
import { locationOf, nextHop, onlyReads, wayToFollow, type Hop } from '../request/redirects.ts';
import type { Call } from '../transport/connect.ts';
import { exchange, type Exchange, type ReplyHead } from '../transport/http/http1.ts';
import { KiB, MiB } from '../support/units.ts';
import type { Delivery } from './delivery.ts';
import type { TokenSource } from '../step/tokens.ts';

/** One request of an attempt, and the head of its reply if one came. */
export interface Leg {
  readonly hop: Hop;
  readonly sentHeaders: readonly Header[];
  readonly signatures: readonly string[];
  readonly hasBody: boolean;
  head?: ReplyHead;
  location?: string | undefined;
}

// A body of this size has reached the other machine by the time its reply is here.
const SMALL_UPLOAD = 16 * KiB;
const LONGEST_REDIRECT_PAGE = 16 * MiB;

/** Closing on a page that is unread resets the connection, which drops what the system has not yet sent of the upload. */
async function finishUpload(reply: Exchange, payload: Payload | undefined): Promise<void> {
  await reply.uploaded();
  if (!payload || payload.length <= SMALL_UPLOAD) return;
  let size = 0;
  const skip = (chunk: Buffer): void => {
    if ((size += chunk.length) > LONGEST_REDIRECT_PAGE) throw new Error('the page has no end');
  };
  // The redirect stands, whatever becomes of its page.
  await reply.read(skip).catch(() => {});
}

/** The requests of one attempt, through its redirects to the last reply. What it records holds if it throws, too. */
export class Journey {
  readonly legs: Leg[] = [];
  /** A request was answered by a redirect that may have meant success, and another attempt would repeat it. */
  wasAnswered = false;
  readonly #plan: Plan;
  readonly #delivery: Delivery;
  readonly #call: Call;
  readonly #tokens: TokenSource | undefined;

  constructor(plan: Plan, delivery: Delivery, call: Call, tokens: TokenSource | undefined) {
    this.#plan = plan;
    this.#delivery = delivery;
    this.#call = call;
    this.#tokens = tokens;
  }

  async run(start: Hop, body: BodyStore): Promise<void> {
    if (!this.#plan.jar && !start.isFollowUp) this.#delivery.cookies = undefined;
    for (let hop: Hop | undefined = start; hop;) hop = await this.#visit(hop, body);
  }

  /** Returns the next hop, if the reply is a redirect to follow. */
  async #visit(hop: Hop, body: BodyStore): Promise<Hop | undefined> {
    const { request: plan, redirects, verdict } = this.#plan;
    const delivery = this.#delivery;
    const { trace, signal } = this.#call;
    trace.isSent = false;
    trace.enter(this.#tokens && hop.isTrusted ? 'fetching the OIDC token' : 'preparing the request');
    const token = hop.isTrusted ? await this.#tokens?.(signal) : undefined;
    trace.enter('preparing the request');
    const payload = hop.isFollowUp ? undefined : await plan.body?.open();
    const request = await composeRequest(plan, hop, {
      authorization: token ?? plan.authorization.get(delivery.target),
      deliveryId: delivery.id,
      cookies: delivery.cookies?.headerFor(hop.address),
      payload: payload && plan.signer ? this.#watched(payload) : payload,
    });
    const leg: Leg = {
      hop,
      sentHeaders: request.headers,
      signatures: request.signatures,
      hasBody: Boolean(payload),
    };
    this.legs.push(leg);

    const way = await exchange(this.#call, { ...request, payload }, hop.isTrusted, async (reply) => {
      const { status, headers } = (leg.head = reply.head);
      leg.location = locationOf(headers, hop.address);
      delivery.cookies?.accept(hop.address, headers);
      const way =
        leg.location && !verdict.asksFor(status) ? wayToFollow(redirects, hop.method, status) : undefined;
      if (way === 'get') await finishUpload(reply, payload);
      if (!way) await this.#receive(reply, hop, body);
      return way;
    });
    if (!way || !leg.head || !leg.location) return undefined;

    if (!delivery.cookies && headerValue(leg.head.headers, 'set-cookie')) {
      delivery.cookies = new (await import('../transport/cookies/cookies.ts')).Cookies();
      delivery.cookies.accept(hop.address, leg.head.headers);
    }
    const carriesPayload = leg.hasBody || leg.signatures.length > 0;
    const endsDelivery = way === 'get' && !hop.isFollowUp && (carriesPayload || !onlyReads(hop.method));
    // From here on the request itself is never sent again, even if the redirect is refused.
    if (endsDelivery) delivery.start = undefined;
    const next = nextHop(redirects, {
      start: delivery.target.address,
      from: hop,
      location: leg.location,
      way,
      carriesPayload,
      endsDelivery,
    });
    if (endsDelivery) delivery.start = next;
    this.wasAnswered = !next.isFollowUp && (this.wasAnswered || [302, 303].includes(leg.head.status));
    return next;
  }

  async #receive(reply: Exchange, { method }: Hop, body: BodyStore): Promise<void> {
    const { status, headers } = reply.head;
    // An upload that is refused need not end, and the refusal may be cut short by the reset that follows it.
    const isRefusal = status >= 400 || this.#plan.verdict.statusFails(status);
    const isEarly = reply.isUploading();
    const hasBody = method !== 'HEAD' && status !== 304 && status !== 204;
    if (hasBody && !headerValue(headers, 'content-encoding'))
      body.checkSize(Number(headerValue(headers, 'content-length')) || 0);
    try {
      await reply.read((chunk) => body.write(chunk));
    } catch (error) {
      if (
        !isEarly ||
        !this.#plan.verdict.statusFails(status) ||
        (error instanceof Failure && error.kind !== 'network')
      )
        throw error;
    }
    if (!isRefusal) await reply.uploaded();
  }

  /** Signing a large file takes a while: it counts as progress, and a limit can cut it. */
  #watched(payload: Payload): Payload {
    const { trace, signal } = this.#call;
    return {
      length: payload.length,
      async *chunks() {
        for await (const chunk of payload.chunks()) {
          signal.throwIfAborted();
          trace.moved(chunk.length);
          yield chunk;
        }
      },
    };
  }
}
