import { domainToUnicode } from 'node:url';
import type { Secrets } from '../secrets/secrets.ts';
import { hrefOf, isLoopback, type Address } from './address.ts';
import { percentDecode } from './encoding.ts';

const SHORTEST_PIECE = 8;

// Parts such as "deployments" or "not-found". Hiding those would only garble the server's explanations.
const PLAIN_WORDS = /^[a-z]{1,12}([-_.][a-z]{1,12})?$/;

/** A URL is often the secret, and the runner masks only the whole of it. This hides the pieces a server may echo. */
export function hidePath(address: Address, secrets: Secrets): void {
  const [path = '', ...rest] = address.path.split('?');
  const query = rest.join('?');
  const parts = [
    ...path.split('/'),
    ...query.split('&').flatMap((pair) => [pair, pair.replace(/^[^=]*=/, '')]),
  ];
  hidePieces([address.path, path, query], secrets);
  hideUnlessPlain(parts, secrets);
}

/** For the parts of a URL that may be a token as well as a word. */
export function hideUnlessPlain(parts: readonly string[], secrets: Secrets): void {
  hidePieces(
    parts.filter((part) => !PLAIN_WORDS.test(part)),
    secrets,
  );
}

function hidePieces(pieces: readonly string[], secrets: Secrets): void {
  for (const piece of new Set(pieces.flatMap((piece) => [piece, percentDecode(piece)]))) {
    if (piece.length >= SHORTEST_PIECE) secrets.hide(piece);
  }
}

export function hideAddress(address: Address, secrets: Secrets): void {
  hidePath(address, secrets);
  secrets.hide(hrefOf(address));
  const { host, hostname } = address;
  // A receiver may give each hook a host name of its own.
  hideUnlessPlain(hostname.split('.'), secrets);
  for (const name of [host, hostname, ...(hostname.includes('xn--') ? [domainToUnicode(hostname)] : [])]) {
    // A bare word such as "app" or "localhost" gives nothing away, and may stand in any sentence.
    const isWord = isLoopback(name) || (name.length < SHORTEST_PIECE && !/[.:]/.test(name));
    if (!isWord) secrets.hide(name);
  }
}
