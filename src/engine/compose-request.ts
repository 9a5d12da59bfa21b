import { VERSION } from '../support/version.ts';
import type { Address } from '../request/address.ts';
import type { Payload } from '../body/body.ts';
import { headerValue, withDefaults, type Header } from '../request/headers.ts';
import type { RequestPlan } from '../step/plan-request.ts';
import type { Hop } from '../request/redirects.ts';

/** One request as it goes on the wire. */
export interface WireRequest {
  readonly method: string;
  readonly address: Address;
  readonly headers: readonly Header[];
  readonly payload?: Payload | undefined;
}

/** What differs from one target or attempt to the next. */
export interface Particulars {
  readonly authorization: string | undefined;
  readonly deliveryId: string;
  readonly cookies: string | undefined;
  readonly payload: Payload | undefined;
}

const HARMLESS_HEADERS = /^(accept|accept-language|content-type|user-agent)$/i;
const DELIVERY_HEADERS = /^(content-.*|transfer-encoding|expect|idempotency-key)$/i;

export function defaultHeaders(address: Address, accept = '*/*'): Header[] {
  return [
    ['Host', address.host],
    ['User-Agent', `hookline/${VERSION}`],
    ['Accept', accept],
  ];
}

/** The request for one hop, freshly signed, and each signature in it. */
export async function composeRequest(
  plan: RequestPlan,
  hop: Hop,
  particulars: Particulars,
): Promise<WireRequest & { readonly signatures: readonly string[] }> {
  const { method, address } = hop;
  const { payload, deliveryId } = particulars;
  const headers = headersFor(plan, hop, particulars);
  const { signer } = plan;
  // The GET that follows a delivery is not a second delivery, so it must not be signed as one.
  if (!signer || !hop.isTrusted || (hop.isFollowUp && signer.purpose === 'webhook')) {
    return { method, address, headers, payload, signatures: [] };
  }
  const signature = await signer.sign({ method, address, headers, payload, deliveryId, now: Date.now() });
  return {
    method,
    address,
    headers: withDefaults(headers, signature.headers),
    payload,
    signatures: signature.secrets,
  };
}

function headersFor(
  plan: RequestPlan,
  hop: Hop,
  { authorization, deliveryId, cookies, payload }: Particulars,
): Header[] {
  const given: Header[] = [...plan.headers];
  if (authorization) given.push(['Authorization', authorization]);
  if (plan.idempotencyKey) given.push(['Idempotency-Key', deliveryId]);
  const kept = given.filter(
    ([name]) =>
      (hop.isTrusted || HARMLESS_HEADERS.test(name)) &&
      !(hop.isFollowUp && DELIVERY_HEADERS.test(name)) &&
      !(hop.hasLeftOrigin && /^host$/i.test(name)),
  );
  if (cookies) kept.push(['Cookie', cookies]);
  const framing: Header[] = [];
  if (payload && plan.body) framing.push(['Content-Type', plan.body.contentType]);
  if ((payload || /^(POST|PUT|PATCH)$/.test(hop.method)) && !headerValue(kept, 'transfer-encoding')) {
    framing.push(['Content-Length', String(payload?.length ?? 0)]);
  }
  return withDefaults(withDefaults(defaultHeaders(hop.address, plan.body?.accept), kept), framing);
}
