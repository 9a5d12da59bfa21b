import { randomBytes } from 'node:crypto';
import { hrefOf, originOf, type Login } from '../request/address.ts';
import { headerValue, headerValues, type Header } from '../request/headers.ts';
import type { Secrets } from '../secrets/secrets.ts';
import { Failure } from '../support/failure.ts';
import type { Authorizable, Authorizer, Challenged } from './authorizer.ts';
import { parseChallenges } from './challenges.ts';
import { answerDigest, readDigestChallenge, type DigestChallenge, type NonceUse } from './digest-answer.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'digest-unsupported': object;
  }
}

/** The last challenge that one URL got, and the first answer to it once that is made. */
interface Round {
  readonly challenge: DigestChallenge;
  firstAnswer?: string;
}

/**
 * Answers Digest challenges for one login. It remembers them, so that only the first request to an origin is
 * sent twice, and a gate's later probes go on with the same nonce.
 */
export class DigestAuthorizer implements Authorizer {
  readonly #login: Login;
  readonly #secrets: Secrets;
  /** One origin may have several realms, so a URL's own challenge comes before the last one of its origin. */
  readonly #byUrl = new Map<string, Round>();
  readonly #byOrigin = new Map<string, DigestChallenge>();
  /** By origin and nonce: a server may give one nonce to several targets, and takes a repeated count for a replay. */
  readonly #uses = new Map<string, NonceUse>();

  constructor(login: Login, secrets: Secrets) {
    this.#login = login;
    this.#secrets = secrets;
  }

  authorize({ method, address }: Authorizable): string | undefined {
    const round = this.#byUrl.get(hrefOf(address));
    const challenge = round?.challenge ?? this.#byOrigin.get(originOf(address));
    if (!challenge) return undefined;
    const use = this.#useNonce(`${originOf(address)} ${challenge.nonce}`);
    const { header, proof } = answerDigest(challenge, this.#login, { method, path: address.path }, use);
    // Whoever reads the proof can try passwords against it.
    this.#secrets.hide(proof);
    if (round) round.firstAnswer ??= header;
    return header;
  }

  takesChallenge({ address, headers: sent }: Challenged, headers: readonly Header[]): boolean {
    const offers = headerValues(headers, 'www-authenticate')
      .flatMap(parseChallenges)
      .filter(({ scheme }) => scheme === 'digest');
    if (offers.length === 0) return false;
    // The server lists them in the order that it prefers.
    const challenge = offers.map(readDigestChallenge).find(Boolean);
    if (!challenge) throw new Failure('auth', { name: 'digest-unsupported' });

    // A remembered challenge may be refused for its age or its realm. A new one is refused for the password.
    const [url, answer] = [hrefOf(address), headerValue(sent, 'authorization')];
    if (answer !== undefined && answer === this.#byUrl.get(url)?.firstAnswer && !challenge.isStale) {
      // The next probe starts afresh, so that it costs one failed login and not two.
      this.#byUrl.delete(url);
      this.#byOrigin.delete(originOf(address));
      return false;
    }
    this.#byUrl.set(url, { challenge });
    this.#byOrigin.set(originOf(address), challenge);
    return true;
  }

  /** The client's nonce stays the same, because servers differ on which one the key of a `-sess` algorithm holds. */
  #useNonce(key: string): NonceUse {
    const { clientNonce = randomBytes(16).toString('hex'), count = 0 } = this.#uses.get(key) ?? {};
    const use = { clientNonce, count: count + 1 };
    this.#uses.set(key, use);
    return use;
  }
}
