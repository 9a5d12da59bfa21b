import { SCHEMES, type ProtocolName } from '../request/schemes.ts';
import { http } from './http/http.ts';
import type { Protocol } from './protocol.ts';
import { tcp } from './services/tcp.ts';

const PROTOCOLS: Readonly<Record<ProtocolName, () => Protocol | Promise<Protocol>>> = {
  http: () => http,
  tcp: () => tcp,
  postgres: async () => (await import('./services/postgres.ts')).postgres,
  mysql: async () => (await import('./services/mysql.ts')).mysql,
  redis: async () => (await import('./services/redis.ts')).redis,
  grpc: async () => (await import('./services/grpc.ts')).grpc,
};

/** Makes one request, in the protocol that its scheme names. */
export const exchange: Protocol = async (context, request, onReply) => {
  const protocol = await PROTOCOLS[SCHEMES[request.address.scheme].protocol]();
  return protocol(context, request, onReply);
};
