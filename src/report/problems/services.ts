import type { Explanations } from './explanation.ts';
import { ROUTE_PROBLEMS } from './routes.ts';

const withTls = (service: string): string =>
  ({ Redis: ' A port with TLS needs rediss://.', gRPC: ' A port with TLS needs grpcs://.' })[service] ?? '';

const CHECK_TOKEN = 'Check bearer-token and headers.';
const WAIT = "Give it time with wait, or check the server's log.";

/** The statuses of gRPC that a health check is likely to meet, by their codes. */
const GRPC_ERRORS: Readonly<Record<number, readonly [name: string, advice: string]>> = {
  5: [
    'NOT_FOUND',
    "It does not know the service in the URL's path. Give its full name, or no path for the server as a whole.",
  ],
  7: ['PERMISSION_DENIED', CHECK_TOKEN],
  12: [
    'UNIMPLEMENTED',
    'The server has no grpc.health.v1.Health service. Add it, or check only the port with tcp://.',
  ],
  14: ['UNAVAILABLE', WAIT],
  16: ['UNAUTHENTICATED', CHECK_TOKEN],
};

export const SERVICE_PROBLEMS = {
  ...ROUTE_PROBLEMS,
  'service-not-ready': ({ service, said }) => [`${service} is not ready${said && ` (${said})`}`, WAIT],
  'grpc-error'({ code, said }) {
    const [name, advice] = GRPC_ERRORS[code] ?? [`status ${code}`, WAIT];
    return [`the gRPC health check ended with ${name}${said && ` (${said})`}`, advice];
  },
  'grpc-without-http2': () => [
    'the port answered in another protocol than HTTP/2, which gRPC needs',
    "Check the port and the URL's scheme, and that any gateway before the server has HTTP/2 on.",
  ],
  'not-grpc': ({ status }) => [
    `the port answered ${status} in HTTP, not as gRPC`,
    'Check the port, and that any gateway before the server is up and passes gRPC on.',
  ],
  'service-closed': ({ service, usesTls, hasIdentity }) => [
    `the port accepted the connection, but closed it with no answer from ${service}`,
    'A forwarder does that while nothing is behind it: check that the server is up, and that the port is its own.' +
      (usesTls ? '' : withTls(service)) +
      (hasIdentity ? ' Some servers refuse client-cert this way.' : ''),
  ],
  'other-protocol': ({ service, found }) => [
    `the port answered in ${found ?? 'another protocol'}, not as ${service}`,
    `Check the port and the URL's scheme.${found === 'TLS' ? withTls(service) : ''}`,
  ],
} satisfies Partial<Explanations>;
