import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Inputs } from '../../inputs/inputs.ts';
import { unquote } from '../../inputs/pairs.ts';
import { formatDuration, SECOND } from '../../support/units.ts';
import { headerValues, type Header } from '../../request/headers.ts';
import { digestOf, entriesOf, feed, unixSeconds, type Chunks, type Digest } from './hmac.ts';
import { readKeys, textKey } from './keys.ts';
import { readScheme, sends } from './read-scheme.ts';
import { DIGEST_SIZES, parseSign, SCHEME_NAMES, SCHEMES, type Scheme, type SchemeName } from './schemes.ts';
import { carriesSignature, extract, HEADER_FIELDS, uses, type Fields } from './template.ts';

export interface Received {
  readonly headers: readonly Header[];
  readonly chunks: Chunks;
  /** The wall clock, in milliseconds. */
  readonly now: number;
}

/** Gives undefined for a good signature, else the reason: a clause that repeats none of the sender's text. */
export type Verifier = (request: Received) => Promise<string | undefined>;

/** What the headers say. */
interface Claims {
  readonly fields: Fields;
  /** For each place where a signature belongs, those that were offered there. */
  readonly signatures: Fields[][];
}

const TOLERANCE_SECONDS = 300;

/** Books every fault among the inputs. Any scheme takes several keys here: one of them must match. */
export function planVerifier(inputs: Inputs): Verifier | undefined {
  const name = readName(inputs);
  if (name === undefined) return undefined;
  const { readKey = textKey }: Scheme = SCHEMES[name];
  const keys = readKeys(inputs, readKey);
  const scheme = readScheme(inputs, name);
  if (scheme && sends(scheme, 'timestamp') && !uses(scheme.content, 'timestamp')) {
    inputs.warn(
      'sign-content',
      'It has no {timestamp}, so anyone can renew the timestamp of an old request. Sign it, as in "{timestamp}.{body}".',
    );
  }
  return keys && scheme && ((request) => verify(scheme, keys, request));
}

function readName(inputs: Inputs): SchemeName | undefined {
  const text = inputs.get('sign');
  const choices = `Use one of: ${SCHEME_NAMES.join(', ')}.`;
  if (text === undefined) return inputs.fault('sign', `It is required. ${choices}`);
  const name = inputs.check('sign', () => parseSign(text));
  return name === 'aws-sigv4' ? inputs.fault('sign', `Only an HMAC can be verified. ${choices}`) : name;
}

async function verify(
  scheme: Scheme,
  keys: readonly Buffer[],
  { headers, chunks, now }: Received,
): Promise<string | undefined> {
  const claims = readClaims(scheme, headers);
  if (typeof claims === 'string') return claims;
  const hmacs = keys.map((key) => createHmac(scheme.algorithm, key));
  await feed(hmacs, scheme.content, claims.fields, chunks);
  const isSignedBy = (digest: Digest): boolean =>
    claims.signatures.every((offers) => offers.some((offer) => matches(offer, digest)));
  if (!hmacs.map(digestOf).some(isSignedBy)) {
    return 'the signature does not match: the key is wrong, or the body is not the one that was signed';
  }
  // Only now, so that "too old" is never said of a forgery.
  const { timestamp } = claims.fields;
  return timestamp === undefined ? undefined : ageProblem(unixSeconds(now) - Number(timestamp));
}

/** The claims, or the reason why there are none. */
function readClaims(scheme: Scheme, headers: readonly Header[]): Claims | string {
  const claims: Claims = { fields: {}, signatures: [] };
  const templates = [...scheme.headers];
  if (uses(scheme.content, 'id') && !sends(scheme, 'id')) templates.push(['Idempotency-Key', '{id}']);
  const size = DIGEST_SIZES[scheme.algorithm];

  for (const [name, template] of templates) {
    if (!uses(template, ...HEADER_FIELDS)) continue;
    const values = headerValues(headers, name).filter((value) => value !== '');
    if (values.length === 0) return `the request has no ${name} header`;
    const separator = carriesSignature(template) ? scheme.separator : undefined;
    // Quotes are part of an id, which is signed as it stands, but around a signature they are only notation.
    const entries = values.flatMap((value) =>
      entriesOf(template.startsWith('{id}') || template.startsWith('"') ? value : unquote(value), separator),
    );
    for (const form of entriesOf(template, separator)) {
      const offers = entries.flatMap((entry) => extract(form, entry, size) ?? []);
      if (offers.length === 0) return `the ${name} header is not of the form ${template}`;
      if (carriesSignature(form)) claims.signatures.push(offers);
      for (const field of ['timestamp', 'id'] as const) {
        if (!uses(form, field)) continue;
        const first = (claims.fields[field] ??= offers[0]?.[field]);
        if (offers.some((offer) => offer[field] !== first)) return `the request has more than one ${field}`;
      }
    }
  }
  return claims;
}

/** Text is compared, not decoded bytes: base64 has several spellings of the same bytes. */
function matches({ hex, base64 }: Fields, digest: Digest): boolean {
  const same = (offered: string | undefined, expected: string): boolean =>
    offered === undefined || timingSafeEqual(Buffer.from(offered), Buffer.from(expected));
  return same(hex?.toLowerCase(), digest.hex) && same(base64, digest.base64);
}

function ageProblem(seconds: number): string | undefined {
  if (Math.abs(seconds) <= TOLERANCE_SECONDS) return undefined;
  const gap = formatDuration(Math.abs(seconds) * SECOND);
  const limit = `and the limit is ${formatDuration(TOLERANCE_SECONDS * SECOND)}`;
  return seconds > 0
    ? `the request is too old: its timestamp is ${gap} behind this clock, ${limit}`
    : `the request is from the future: its timestamp is ${gap} ahead of this clock, ${limit}`;
}
