import type { Address } from '../request/address.ts';
import { http1 } from './http/http1.ts';
import type { Protocol } from './protocol.ts';
import { tcp } from './services/tcp.ts';

const PROTOCOLS: Readonly<Record<Address['scheme'], Protocol>> = { http: http1, https: http1, tcp };

/** Makes one request, in the protocol that its scheme names. */
export const exchange: Protocol = (context, request, onReply) =>
  PROTOCOLS[request.address.scheme](context, request, onReply);
