import type { Payload } from '../body/body.ts';
import type { Address } from '../request/address.ts';
import type { Header } from '../request/headers.ts';
import type { Problem } from '../support/failure.ts';

declare module '../support/failure.ts' {
  interface Problems {
    /** `inner` is how the request for the token failed; without it, the reply held no token. */
    'no-token': { inner: Problem | undefined; isTransient: boolean };
  }
}

export interface Authorizable {
  readonly method: string;
  readonly address: Address;
  readonly payload: Payload | undefined;
}

/** Gives requests their `Authorization` header. */
export interface Authorizer {
  /** Set if it may have to fetch a token first: what a time limit then says that it interrupted. */
  readonly stage?: 'fetching the OIDC token' | 'fetching the access token';
  /** Throws a `Failure` if there is no token to be had. */
  authorize(request: Authorizable, signal: AbortSignal): string | undefined | Promise<string | undefined>;
  /**
   * Told of a 401 with these headers to `request`. True if it has learnt how to authorize that request, which is then
   * made again at once. It is asked at most twice in a row.
   */
  takesChallenge?(request: Authorizable, headers: readonly Header[]): boolean;
}
