import type { Address } from '../../request/address.ts';
import type { Payload } from '../../body/body.ts';
import type { Header } from '../../request/headers.ts';

export interface Signable {
  readonly method: string;
  readonly address: Address;
  /** Every header that will be sent, `Host` and `Content-Length` among them. */
  readonly headers: readonly Header[];
  readonly payload: Payload | undefined;
  /** The same on every attempt. */
  readonly deliveryId: string;
  /** The wall clock, in milliseconds. */
  readonly now: number;
}

export interface Signature {
  /** To add to the request. */
  readonly headers: readonly Header[];
  /** The path and query to request, if the signature changes them. */
  readonly path?: string;
  /** Each signature by itself, for redaction. */
  readonly secrets: readonly string[];
}

export interface Signer {
  /** A webhook's signature implies POST and belongs to one delivery; an `access` one authenticates any request. */
  readonly purpose: 'webhook' | 'access';
  sign(request: Signable): Promise<Signature>;
}
