// Signs that a reply is not the receiver's own, or not the success that its status claims.
import type { Address } from '../request/address.ts';
import { percentDecode } from '../request/encoding.ts';
import { headerValue, type Header } from '../request/headers.ts';
import { onlyReads } from '../request/methods.ts';

/** A reply, and how the request came to it. */
export interface Encounter {
  /** Of the request as the user wrote it, before any redirect. */
  readonly method: string;
  /** Where the request itself was sent: its target, and wherever a redirect moved it. */
  readonly asked: readonly Address[];
  readonly redirectedTo: readonly Address[];
  /** The reply is from a host that is neither the target's nor in `trusted-origins`. */
  readonly isOnOtherHost: boolean;
  readonly status: number;
  readonly headers: readonly Header[];
  /** The body's text, or the empty text if it is too large to be a page or a verdict. */
  readonly text: () => string;
  /** The step probes until the reply passes, and leaves it to Hookline which statuses do. */
  readonly isOpenGate: boolean;
  /** The step names this very status, not just a range that holds it. */
  readonly isStatusNamed: boolean;
}

export type SignName =
  | 'aws-challenge'
  | 'cloudflare-challenge'
  | 'sign-in-203'
  | 'return-address'
  | 'foreign-sign-in'
  | 'rules-not-satisfied'
  | 'still-working'
  | 'sign-in-page'
  | 'ok-false'
  | 'success-false'
  | 'has-errors';

export interface Sign {
  readonly name: SignName;
  /**
   * A `challenge` and a `refusal` mean that the request did not get through; only a challenge outweighs an `expect` on
   * the page. A `wall` means the same, but is guessed from a redirect. A `doubt` is only worth a warning.
   */
  readonly weight: 'challenge' | 'refusal' | 'wall' | 'not-yet' | 'doubt';
  readonly isSeenIn: (encounter: Encounter) => boolean;
}

/** The first row that is seen counts. */
const SIGNS: readonly Sign[] = [
  // AWS WAF answers a Challenge rule with a 202, and a CAPTCHA rule with a 405.
  {
    name: 'aws-challenge',
    weight: 'challenge',
    isSeenIn: ({ headers }) => has(headers, 'x-amzn-waf-action'),
  },
  // Cloudflare marks each of its challenge pages so.
  {
    name: 'cloudflare-challenge',
    weight: 'challenge',
    isSeenIn: ({ headers }) => /\bchallenge\b/i.test(headerValue(headers, 'cf-mitigated') ?? ''),
  },
  // Azure DevOps answers a missing or expired token with a 203 and its sign-in page.
  {
    name: 'sign-in-203',
    weight: 'refusal',
    isSeenIn: (reply) => reply.status === 203 && !reply.isStatusNamed && isHtml(reply),
  },
  // Authelia, oauth2-proxy and most web frameworks tell their sign-in page where to send the user back to.
  {
    name: 'return-address',
    weight: 'wall',
    isSeenIn: ({ method, asked, redirectedTo }) =>
      !onlyReads(method) && redirectedTo.some((to) => asked.some((from) => pointsBack(to, from))),
  },
  // A single sign-on service has a host of its own.
  {
    name: 'foreign-sign-in',
    weight: 'wall',
    isSeenIn: (reply) => !onlyReads(reply.method) && reply.isOnOtherHost && endsOnSignIn(reply),
  },
  // The `webhook` daemon (adnanh/webhook) says this in a 200 when it has run nothing.
  {
    name: 'rules-not-satisfied',
    weight: 'refusal',
    isSeenIn: ({ status, text }) => status === 200 && text().trim() === 'Hook rules were not satisfied.',
  },
  // Azure's long-running operations, and RFC 9110's 202, say in this way that the work goes on.
  {
    name: 'still-working',
    weight: 'not-yet',
    isSeenIn: ({ method, status, headers, isOpenGate }) =>
      isOpenGate &&
      method === 'GET' &&
      status === 202 &&
      (has(headers, 'location') || has(headers, 'retry-after')),
  },
  // The root of many a healthy app, such as Gitea, leads to its sign-in page.
  { name: 'sign-in-page', weight: 'doubt', isSeenIn: endsOnSignIn },
  // Slack's Web API, Cloudflare's API and GraphQL report failures inside a 200.
  { name: 'ok-false', weight: 'doubt', isSeenIn: (reply) => fieldOf(reply, 'ok') === false },
  { name: 'success-false', weight: 'doubt', isSeenIn: (reply) => fieldOf(reply, 'success') === false },
  { name: 'has-errors', weight: 'doubt', isSeenIn: (reply) => isFilledArray(fieldOf(reply, 'errors')) },
];

/** A step whose `expect` reads the page judges it for itself, so `readsPage` leaves only the challenges. */
export function findSign(encounter: Encounter, readsPage: boolean): Sign | undefined {
  return SIGNS.find(({ weight, isSeenIn }) => (!readsPage || weight === 'challenge') && isSeenIn(encounter));
}

function has(headers: readonly Header[], name: string): boolean {
  return headerValue(headers, name) !== undefined;
}

function isHtml({ headers, text }: Encounter): boolean {
  return (
    /html/i.test(headerValue(headers, 'content-type') ?? '') || /^\s*<(!doctype html|html)/i.test(text())
  );
}

function endsOnSignIn(reply: Encounter): boolean {
  return (
    reply.redirectedTo.length > 0 &&
    /<input\s(?:[^<>]{0,1000}\s)?type ?= ?["']?password\b/i.test(reply.text())
  );
}

/** Whether a value in the query of `to` is the URL or the path of `asked`. */
export function pointsBack(to: Address, asked: Address): boolean {
  const valuesOf = ({ path }: Address): string[] =>
    path
      .replace(/^[^?]*\??/, '')
      .split('&')
      .map((pair) => percentDecode(percentDecode(pair.replace(/^[^=]*=/, ''))));
  const path = percentDecode(percentDecode(asked.path.replace(/\?.*/, '')));
  // A redirect that only moves the request, as to https, brings its query along.
  const own = valuesOf(asked);
  return valuesOf(to).some((value) => {
    // An origin may stand before the path, or a nonce and a colon, as in the `state` of oauth2-proxy.
    const [, before = '', rest] = /^((?:[\w-]+:(?!\/\/))?(?:https?:\/\/[^/?]+)?)([^?#]*)/i.exec(value) ?? [];
    const isOurs =
      !before.includes('//') || before.toLowerCase().includes(`//${asked.hostname}`) || path !== '/';
    return !own.includes(value) && rest === path && isOurs;
  });
}

function fieldOf({ status, text }: Encounter, name: string): unknown {
  if (status < 200 || status > 299 || !text().includes(`"${name}"`)) return undefined;
  try {
    return (JSON.parse(text()) as Record<string, unknown>)[name];
  } catch {
    return undefined;
  }
}

function isFilledArray(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0;
}
