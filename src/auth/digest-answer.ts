// The arithmetic of Digest authentication (RFC 7616): from a challenge and a login to an Authorization header.
import { createHash } from 'node:crypto';
import type { Login } from '../request/address.ts';
import { percentEncode } from '../request/encoding.ts';
import type { Challenge } from './challenges.ts';

/** A Digest challenge that can be answered. */
export interface DigestChallenge {
  readonly realm: string;
  readonly nonce: string;
  readonly opaque: string | undefined;
  /** As the server spelt it, if it named one. */
  readonly algorithm: string | undefined;
  /** Node's name for the algorithm's hash. */
  readonly hash: string;
  /** False for a server that predates `qop` (RFC 2069), which takes neither a count nor a nonce of the client's. */
  readonly hasQop: boolean;
  readonly hashesUsername: boolean;
  readonly takesUtf8: boolean;
  /** The answer before was right, but its nonce had expired. */
  readonly isStale: boolean;
}

/** The client's part in the use of one nonce. */
export interface NonceUse {
  readonly clientNonce: string;
  /** Of the requests that have used the nonce, this one included. */
  readonly count: number;
}

const SESSION_FORM = /-sess$/i;
const HASHES = new Map([
  ['md5', 'md5'],
  ['sha-256', 'sha256'],
  ['sha-512-256', 'sha512-256'],
]);

/** Undefined if the challenge has no nonce, or asks for an algorithm or a `qop` that is not supported. */
export function readDigestChallenge({ parameters }: Challenge): DigestChallenge | undefined {
  const word = (name: string): string | undefined => parameters.get(name)?.toLowerCase();
  const [nonce, qop] = [parameters.get('nonce'), word('qop')];
  const hash = HASHES.get(word('algorithm')?.replace(SESSION_FORM, '') ?? 'md5');
  if (!nonce || !hash || (qop && !qop.split(/[\s,]+/).includes('auth'))) return undefined;
  return {
    realm: parameters.get('realm') ?? '',
    nonce,
    opaque: parameters.get('opaque'),
    algorithm: parameters.get('algorithm'),
    hash,
    hasQop: Boolean(qop),
    hashesUsername: word('userhash') === 'true',
    takesUtf8: word('charset') === 'utf-8',
    isStale: word('stale') === 'true',
  };
}

/** The value of the `Authorization` header, and the hash in it that proves the password. */
export function answerDigest(
  challenge: DigestChallenge,
  login: Login,
  { method, path }: { readonly method: string; readonly path: string },
  { clientNonce, count }: NonceUse,
): { header: string; proof: string } {
  const { realm, nonce, opaque, algorithm, hasQop, hashesUsername, takesUtf8 } = challenge;
  const hash = (...parts: string[]): string =>
    createHash(challenge.hash).update(parts.join(':')).digest('hex');
  const normal = (text: string): string => (takesUtf8 ? text.normalize('NFC') : text);
  const username = normal(login.username);
  const isSession = SESSION_FORM.test(algorithm ?? '');
  const nonceCount = count.toString(16).padStart(8, '0');

  const loginHash = hash(username, realm, normal(login.password));
  const key = isSession ? hash(loginHash, nonce, clientNonce) : loginHash;
  const proof = hash(key, nonce, ...(hasQop ? [nonceCount, clientNonce, 'auth'] : []), hash(method, path));
  const fields = [
    usernameField(hashesUsername ? hash(username, realm) : username, takesUtf8),
    `realm=${quote(realm)}`,
    `nonce=${quote(nonce)}`,
    `uri=${quote(path)}`,
    algorithm && `algorithm=${algorithm}`,
    `response=${quote(proof)}`,
    hasQop && `qop=auth, nc=${nonceCount}`,
    (hasQop || isSession) && `cnonce=${quote(clientNonce)}`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
    hashesUsername && 'userhash=true',
  ];
  return { header: `Digest ${fields.filter(Boolean).join(', ')}`, proof };
}

/** A server that does not announce UTF-8, such as Apache, knows no `username*` and takes the name's bytes as they are. */
function usernameField(username: string, takesUtf8: boolean): string {
  const needsEncoding = (takesUtf8 ? /[^ -~]/ : /\p{Control}/u).test(username);
  return needsEncoding ? `username*=UTF-8''${percentEncode(username)}` : `username=${quote(username)}`;
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
