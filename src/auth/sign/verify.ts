import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Inputs } from '../../inputs/inputs.ts';
import { unquote } from '../../inputs/pairs.ts';
import { formatDuration, SECOND } from '../../support/units.ts';
import { headerValues, type Header } from '../../request/headers.ts';
import { digestOf, entriesOf, feed, unixSeconds, type Chunks, type Digest } from './hmac.ts';
import { readKeys, textKey } from './keys.ts';
import { readScheme, sends } from './read-scheme.ts';
import type { RequestLine } from './received-headers.ts';
import { DIGEST_SIZES, parseSign, SCHEME_NAMES, SCHEMES, type Scheme, type SchemeName } from './schemes.ts';
import { takeParameters } from './signed-query.ts';
import {
  carriesSignature,
  extract,
  REQUEST_FIELDS,
  SENT_FIELDS,
  TIME_FIELDS,
  uses,
  type Fields,
} from './template.ts';

interface Received {
  readonly headers: readonly Header[];
  readonly chunks: Chunks;
  /** The wall clock, in milliseconds. */
  readonly now: number;
}

/** Gives undefined for a good signature, else the reason: a clause that repeats none of the sender's text. */
export type Verifier = (request: Received) => Promise<string | undefined>;

/** What the request says of its signature. */
interface Claims {
  readonly fields: Fields;
  /** For each place where a signature belongs, those that were offered there. */
  readonly signatures: Fields[][];
}

/** A header or a query parameter of the scheme, with the values that the request has for it. */
interface Carrier {
  /** Such as "X-Signature header". */
  readonly label: string;
  readonly template: string;
  readonly values: readonly string[];
}

const TOLERANCE_SECONDS = 300;

/** Books every fault among the inputs. Any scheme takes several keys here: one of them must match. */
export function planVerifier(inputs: Inputs, line?: RequestLine): Verifier | undefined {
  const name = readName(inputs);
  if (name === undefined) return undefined;
  const { readKey = textKey }: Scheme = SCHEMES[name];
  const keys = readKeys(inputs, readKey);
  const scheme = readScheme(inputs, name);
  if (!scheme) return undefined;
  if (sends(scheme, ...TIME_FIELDS) && !uses(scheme.content, ...TIME_FIELDS)) {
    const time = sends(scheme, 'timestamp') ? '{timestamp}' : '{timestamp-ms}';
    inputs.warn(
      'sign-content',
      `It has no ${time}, so anyone can renew the timestamp of an old request. Sign it, as in "${time}.{body}".`,
    );
  }
  const needsLine =
    inputs.has('sign-query') || uses(scheme.content, ...REQUEST_FIELDS) || sends(scheme, ...REQUEST_FIELDS);
  if (needsLine && !line) {
    return inputs.fault(
      'headers',
      'For sign-query, {method} or {path}, its first line must be the request line, as in "POST /hook?a=1 HTTP/1.1".',
    );
  }
  return keys && ((request) => verify(scheme, keys, request, line));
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
  line: RequestLine | undefined,
): Promise<string | undefined> {
  const claims = readClaims(scheme, headers, line);
  if (typeof claims === 'string') return claims;
  const hmacs = keys.map((key) => createHmac(scheme.algorithm, key));
  await feed(hmacs, scheme.content, claims.fields, chunks);
  const isSignedBy = (digest: Digest): boolean =>
    claims.signatures.every((offers) => offers.some((offer) => matches(offer, digest)));
  if (!hmacs.map(digestOf).some(isSignedBy)) {
    return 'the signature does not match: the key is wrong, or the body is not the one that was signed';
  }
  // The age is judged last, so that a forgery is never called merely too old.
  const { timestamp, 'timestamp-ms': milliseconds } = claims.fields;
  const times = [Number(timestamp), unixSeconds(Number(milliseconds))].filter((time) => !Number.isNaN(time));
  return times.map((time) => ageProblem(unixSeconds(now) - time)).find(Boolean);
}

/** The claims, or the reason why there are none. */
function readClaims(
  scheme: Scheme,
  headers: readonly Header[],
  line: RequestLine | undefined,
): Claims | string {
  const { query = [] } = scheme;
  const { rest: path, taken } = takeParameters(line?.path ?? '', query);
  const claims: Claims = { fields: { method: line?.method ?? '', path }, signatures: [] };
  const carriers: Carrier[] = [
    ...headerCarriers(scheme, headers),
    ...query.map(([name, template]) => ({
      label: `${name} parameter`,
      template,
      values: taken.filter(([candidate]) => candidate === name).map(([, value]) => value),
    })),
  ];
  const size = DIGEST_SIZES[scheme.algorithm];

  for (const { label, template, values } of carriers) {
    if (!uses(template, ...SENT_FIELDS)) continue;
    if (values.length === 0) return `the request has no ${label}`;
    const separator = carriesSignature(template) ? scheme.separator : undefined;
    const entries = values.flatMap((value) => entriesOf(value, separator));
    for (const form of entriesOf(template, separator)) {
      const offers = entries.flatMap((entry) => extract(form, entry, size, claims.fields) ?? []);
      if (offers.length === 0) return `the ${label} is not of the form ${template}`;
      if (carriesSignature(form)) claims.signatures.push(offers);
      for (const field of [...TIME_FIELDS, 'id'] as const) {
        if (!uses(form, field)) continue;
        const first = (claims.fields[field] ??= offers[0]?.[field]);
        if (offers.some((offer) => offer[field] !== first)) return `the request has more than one ${field}`;
      }
    }
  }
  return claims;
}

function headerCarriers(scheme: Scheme, headers: readonly Header[]): Carrier[] {
  const templates = [...scheme.headers];
  if (uses(scheme.content, 'id') && !sends(scheme, 'id')) templates.push(['Idempotency-Key', '{id}']);
  return templates.map(([name, template]) => {
    // Quotes are part of an id, which is signed as it stands, but around a signature they are only notation.
    const keepsQuotes = template.startsWith('{id}') || template.startsWith('"');
    const values = headerValues(headers, name).filter((value) => value !== '');
    return { label: `${name} header`, template, values: keepsQuotes ? values : values.map(unquote) };
  });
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
