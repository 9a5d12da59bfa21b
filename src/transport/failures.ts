import { errorCode, errorText, Failure } from '../support/failure.ts';
import { formatSize, KiB } from '../support/units.ts';
import type { Proxy } from './proxy.ts';
import type { Stage } from './trace.ts';
import type { TlsSettings } from './tls/trust.ts';

// Messages here are made from error codes. Node's own texts name the host, which may be part of a secret.

export const LARGEST_HEADERS = 256 * KiB;

const UNKNOWN_ISSUER = /^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|SELF_SIGNED|^CERT_SIGNATURE_FAILURE$/;

/** Whether trusting more authorities could help. */
export function isUnknownIssuer(error: unknown): boolean {
  return UNKNOWN_ISSUER.test(errorCode(error));
}

type Explanation = readonly [message: string, advice: string];

function tlsExplanation(
  error: unknown,
  { authorities, identity, minVersion }: TlsSettings,
): Explanation | undefined {
  // A failed write has the code EPROTO, and OpenSSL's reason only in its text.
  const code =
    errorCode(error) === 'EPROTO' ? errorText(error).toUpperCase().replaceAll(' ', '_') : errorCode(error);
  const giveCa = "Give the CA's certificate in ca-cert.";
  const giveIdentity = 'Set client-cert and client-key.';
  if (code === 'UNABLE_TO_VERIFY_LEAF_SIGNATURE') {
    // The server sent its own certificate alone, which looks the same for both causes.
    const sendChain = 'the server must send its full chain (fullchain.pem)';
    return authorities
      ? [
          "the certificate's issuer is not in ca-cert: an intermediate certificate is missing, or it is another CA",
          `Add the issuer to ca-cert, or else ${sendChain}.`,
        ]
      : [
          'the certificate is from an unknown CA, or an intermediate certificate is missing',
          `For a private CA, give its certificate in ca-cert; for a public one, ${sendChain}.`,
        ];
  }
  const rows: readonly (readonly [RegExp, ...Explanation])[] = [
    [
      /^DEPTH_ZERO_SELF_SIGNED/,
      'the certificate is self-signed and not trusted',
      'Give that certificate in ca-cert.',
    ],
    [UNKNOWN_ISSUER, 'the certificate is from an unknown CA', giveCa],
    [/^CERT_HAS_EXPIRED/, 'the certificate, or one in its chain, has expired', 'Renew it on the server.'],
    [
      /^CERT_NOT_YET_VALID/,
      'the certificate is not valid yet',
      "Check this machine's clock and the certificate's dates.",
    ],
    [
      /ALTNAME_INVALID/,
      "the certificate is for another name than the URL's host",
      'Use a host name that it covers; to reach one address under that name, use resolve.',
    ],
    [
      /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/,
      'the port does not speak TLS; it is probably plain HTTP',
      "Use http://, or the server's TLS port.",
    ],
    [
      /PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL/,
      `the server does not offer TLS ${minVersion.slice(4)} or later`,
      'Upgrade the server, or check tls-min-version.',
    ],
    [
      /CERTIFICATE_REQUIRED/,
      'the server wants a client certificate',
      identity ? 'Check that client-cert is from a CA it accepts.' : giveIdentity,
    ],
    [
      /ALERT_(UNKNOWN_CA|\w*CERTIFICATE|ACCESS_DENIED|DECRYPT)/,
      'the server refused the client certificate',
      identity ? 'Check that client-cert is valid and from a CA it accepts.' : giveIdentity,
    ],
    [
      /HANDSHAKE_FAILURE/,
      'the server refused the handshake: it wants a client certificate, or shares no cipher',
      identity ? "Check client-cert and the server's ciphers." : giveIdentity,
    ],
  ];
  const row = rows.find(([codes]) => codes.test(code));
  return row && [row[1], row[2]];
}

const CLOSED = /^(ECONNRESET|EPIPE|ECONNABORTED|ERR_STREAM_\w+|ERR_SOCKET_CLOSED\w*|\w+UNEXPECTED_EOF\w+|)$/;
const UNREACHED = /^E(CONNREFUSED|(HOST|NET)(UNREACH|DOWN)|ADDR\w+|AFNOSUPPORT|ACCES|PERM|INVAL|[MN]FILE)$/;

/** The one place where an error of the network becomes a `Failure`. */
export function networkFailure(error: unknown, stage: Stage, settings: TlsSettings): Failure {
  if (error instanceof Failure) return error;
  const code = errorCode(error);
  if (stage === 'looking up the host name') {
    return new Failure(
      'dns',
      `the host name could not be resolved (${code})`,
      'Check its spelling, and that this runner can see its DNS zone.',
    );
  }
  if (code === 'ETIMEDOUT') {
    return new Failure(
      'timeout',
      `the system gave up while ${stage}`,
      'Check that no firewall drops the traffic.',
    );
  }
  // A tunnel is opened in one go, so there only the code tells how far it came.
  const isTunnel = stage === 'connecting through the proxy';
  if (isTunnel ? UNREACHED.test(code) : stage === 'connecting' && !CLOSED.test(code)) {
    const problem = code === 'ECONNREFUSED' ? 'the connection was refused' : 'the host cannot be reached';
    return new Failure(
      'connect',
      `${problem} (${code})`,
      'Check the port, and that the service is up and reachable from this runner.',
    );
  }
  // In TLS 1.3 a server refuses a client certificate only after the handshake.
  const explanation = stage === 'receiving the reply' ? undefined : tlsExplanation(error, settings);
  if (explanation) return new Failure('tls', ...explanation);
  if ((isTunnel || stage === 'in the TLS handshake') && !CLOSED.test(code)) {
    return new Failure(
      'tls',
      `the TLS handshake failed (${code})`,
      "Check the server's certificate and TLS settings.",
    );
  }
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new Failure(
      'too-large',
      `the reply's headers are larger than ${formatSize(LARGEST_HEADERS)}`,
      'Check what the server sends.',
    );
  }
  if (code.startsWith('HPE_')) {
    return new Failure(
      'network',
      `the reply is not valid HTTP (${code})`,
      'Check that the port speaks HTTP/1.1, and whether it needs https://.',
    );
  }
  const mayBeRefusal = settings.identity && stage !== 'receiving the reply';
  const suspect = mayBeRefusal ? ' Some servers refuse client-cert this way.' : '';
  const problem =
    stage === 'receiving the reply'
      ? 'the reply was cut off'
      : `the connection was closed or reset while ${stage}`;
  return new Failure(
    'network',
    code ? `${problem} (${code})` : problem,
    `Check the server's log, and any proxy or load balancer before it.${suspect}`,
  );
}

const proxyName = ({ source }: Proxy): string =>
  source === 'proxy' ? 'the proxy' : `the proxy in ${source}`;

export function proxyRefusal(proxy: Proxy, status: number): Failure {
  // tinyproxy answers a wrong password with 401.
  if (status !== 407 && status !== 401) {
    return new Failure(
      'proxy',
      `${proxyName(proxy)} refused the tunnel with ${status || 'a reply that is not HTTP'}`,
      'Check that it allows and can reach this host and port, or go around it with proxy: none.',
    );
  }
  return proxy.headers.length > 0
    ? new Failure(
        'proxy',
        `${proxyName(proxy)} refused the credentials with ${status}`,
        'Check them, and percent-encode any # / ? % in them.',
      )
    : new Failure(
        'proxy',
        `${proxyName(proxy)} wants credentials (${status})`,
        'Put them in its URL, as in http://name:password@proxy:3128.',
      );
}

/** A failure on the way to the proxy is the proxy's fault, not the target's. A time limit stays what it is. */
export function blameProxy(proxy: Proxy, failure: Failure): Failure {
  if (!['dns', 'connect', 'tls', 'network'].includes(failure.kind)) return failure;
  const message = `${proxyName(proxy)} cannot be used: ${failure.message}`;
  // Kind proxy is retried, and a rejected certificate never is.
  if (failure.kind === 'tls') return new Failure('tls', message, failure.advice);
  return new Failure('proxy', message, 'Check its address, or go around it with proxy: none.');
}
