import { createHmac, type Hmac } from 'node:crypto';
import type { Environment } from '../../inputs/inputs.ts';
import { SECOND } from '../../support/units.ts';
import { percentEncode } from '../../request/encoding.ts';
import { headerValue, type Header } from '../../request/headers.ts';
import type { Scheme, Seal } from './schemes.ts';
import { takeParameters, withParameters, type Parameter } from './signed-query.ts';
import type { Signer } from './signer.ts';
import { carriesSignature, fill, type Fields } from './template.ts';

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export interface Digest {
  readonly hex: string;
  readonly base64: string;
}

/** Gives the signed content to all of `hmacs` in one pass, so that a file is read once for any number of keys. */
export async function feed(
  hmacs: readonly Hmac[],
  content: string,
  fields: Fields,
  body: Chunks,
): Promise<void> {
  const update = (data: string | Buffer): void => hmacs.forEach((hmac) => hmac.update(data));
  const [before = '', after] = content.split('{body}');
  update(fill(before, fields));
  if (after === undefined) return;
  for await (const chunk of body) update(chunk);
  update(fill(after, fields));
}

export function digestOf(hmac: Hmac): Digest {
  const bytes = hmac.digest();
  return { hex: bytes.toString('hex'), base64: bytes.toString('base64') };
}

/** The entries of a signature's header, or of its template. A header that is not a list is one entry. */
export function entriesOf(text: string, separator: string | undefined): string[] {
  return separator === undefined ? [text] : text.split(separator).map((entry) => entry.trim());
}

export function sealsOf(scheme: Scheme): Seal[] {
  return scheme.legacy ? [scheme, scheme.legacy] : [scheme];
}

export function unixSeconds(now: number): number {
  return Math.floor(now / SECOND);
}

function render(template: string, fields: Fields, digests: readonly Digest[], separator?: string): string {
  return entriesOf(template, separator)
    .flatMap((entry) =>
      carriesSignature(entry)
        ? digests.map((digest) => fill(entry, { ...fields, ...digest }))
        : fill(entry, fields),
    )
    .join(separator);
}

export function hmacSigner(
  scheme: Scheme,
  keys: readonly Buffer[],
  context: { readonly headers: readonly Header[]; readonly env: Environment },
): Signer {
  return {
    purpose: 'webhook',
    async sign({ method, address, payload, deliveryId, now }) {
      // A redirect often repeats the query, and with it the signature of the request before.
      const path = takeParameters(address.path, scheme.query ?? []).rest;
      const times = { timestamp: String(unixSeconds(now)), 'timestamp-ms': String(now) };
      const fields = { id: deliveryId, method, path, ...times };
      const seals = sealsOf(scheme).map((seal) => ({
        seal,
        hmacs: keys.map((key) => createHmac(seal.algorithm, key)),
      }));
      const allHmacs = seals.flatMap(({ hmacs }) => hmacs);
      await feed(allHmacs, scheme.content, fields, payload?.chunks() ?? []);

      const headers: Header[] = [];
      const query: Parameter[] = [];
      const secrets: string[] = [];
      for (const { seal, hmacs } of seals) {
        const digests = hmacs.map(digestOf);
        const filled = ([name, template]: Header): Header => [
          name,
          render(template, fields, digests, scheme.separator),
        ];
        headers.push(...seal.headers.map(filled));
        query.push(...(seal.query ?? []).map(filled));
        secrets.push(...digests.flatMap(({ hex, base64 }) => [hex, base64]));
        if (query.length > 0) secrets.push(...digests.map(({ base64 }) => percentEncode(base64)));
      }
      const labels = scheme.labels?.(deliveryId, context.env) ?? [];
      headers.push(...labels.filter(([name]) => headerValue(context.headers, name) === undefined));
      return { headers, secrets, path: withParameters(path, query) };
    },
  };
}
