import type { Problems } from '../../support/failure.ts';
import type { TlsFault } from '../../transport/tls/tls-fault.ts';
import type { Explanation } from './explanation.ts';

const SEND_CHAIN = 'the server must send its full chain (fullchain.pem)';

export function explainTls({ fault, hasCa, hasIdentity, minVersion }: Problems['tls-refused']): Explanation {
  const ofIdentity = (advice: string): string => (hasIdentity ? advice : 'Set client-cert and client-key.');
  const rows: Record<TlsFault, Explanation> = {
    // The server sent its own certificate alone, which looks the same for both causes.
    'lone-certificate': hasCa
      ? [
          "the certificate's issuer is not in ca-cert: an intermediate certificate is missing, or it is another CA",
          `Add the issuer to ca-cert, or else ${SEND_CHAIN}.`,
        ]
      : [
          'the certificate is from an unknown CA, or an intermediate certificate is missing',
          `For a private CA, give its certificate in ca-cert; for a public one, ${SEND_CHAIN}.`,
        ],
    'self-signed': ['the certificate is self-signed and not trusted', 'Give that certificate in ca-cert.'],
    'unknown-issuer': ['the certificate is from an unknown CA', "Give the CA's certificate in ca-cert."],
    expired: ['the certificate, or one in its chain, has expired', 'Renew it on the server.'],
    'not-yet-valid': [
      'the certificate is not valid yet',
      "Check this machine's clock and the certificate's dates.",
    ],
    'other-name': [
      "the certificate is for another name than the URL's host",
      'Use a host name that it covers; to reach one address under that name, use resolve.',
    ],
    'not-tls': [
      'the port does not speak TLS; it is probably plain HTTP',
      "Use http://, or the server's TLS port.",
    ],
    'old-version': [
      `the server does not offer TLS ${minVersion} or later`,
      'Upgrade the server, or check tls-min-version.',
    ],
    'identity-wanted': [
      'the server wants a client certificate',
      ofIdentity('Check that client-cert is from a CA it accepts.'),
    ],
    'identity-refused': [
      'the server refused the client certificate',
      ofIdentity('Check that client-cert is valid and from a CA it accepts.'),
    ],
    'handshake-refused': [
      'the server refused the handshake: it wants a client certificate, or shares no cipher',
      ofIdentity("Check client-cert and the server's ciphers."),
    ],
  };
  return rows[fault];
}
