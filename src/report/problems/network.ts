import { formatDuration, formatSize } from '../../support/units.ts';
import type { Explanations } from './explanation.ts';
import { explainNotHttp } from './not-http.ts';
import { explainTls } from './tls.ts';

const CHECK_SERVER = 'Check what the server sends.';
const CHECK_LOGS = "Check the server's log, and any proxy or load balancer before it.";

const proxyName = (source: string): string => (source === 'proxy' ? 'the proxy' : `the proxy in ${source}`);

export const NETWORK_PROBLEMS = {
  'lookup-failed': ({ code }) => [
    `the host name could not be resolved (${code})`,
    'Check its spelling, and that this runner can see its DNS zone.',
  ],
  'system-timeout': ({ stage }) => [
    `the system gave up while ${stage}`,
    'Check that no firewall drops the traffic.',
  ],
  'connect-timeout': ({ ms, stage }) => [
    `connect-timeout (${formatDuration(ms)}) ran out while ${stage}`,
    'Check that this runner can reach the host, or raise connect-timeout.',
  ],
  unreachable: ({ code }) => [
    `${code === 'ECONNREFUSED' ? 'the connection was refused' : 'the host cannot be reached'} (${code})`,
    'Check the port, and that the service is up and reachable from this runner.',
  ],
  'tls-refused': explainTls,
  'handshake-failed': ({ code }) => [
    `the TLS handshake failed (${code})`,
    "Check the server's certificate and TLS settings.",
  ],
  'headers-too-large': ({ bytes }) => [
    `the reply's headers are larger than ${formatSize(bytes)}`,
    CHECK_SERVER,
  ],
  'not-http': explainNotHttp,
  'http2-unanswered': () => [
    'the connection was closed as soon as HTTP/2 was spoken',
    'Check that the service is up. If it speaks only HTTP/1.1, remove http-version: 2.',
  ],
  'http2-refused': () => ['the server refused the HTTP/2 stream, and did not act on the request', CHECK_LOGS],
  'http2-reset': ({ code }) => [
    `the HTTP/2 stream was reset before the reply was whole (${code})`,
    CHECK_LOGS,
  ],
  closed({ code, stage, hasIdentity }) {
    const isCut = stage === 'receiving the reply';
    const what = isCut ? 'the reply was cut off' : `the connection was closed or reset while ${stage}`;
    const suspect = hasIdentity && !isCut ? ' Some servers refuse client-cert this way.' : '';
    return [code ? `${what} (${code})` : what, CHECK_LOGS + suspect];
  },
  'upload-refused': ({ status }) => [
    `the server answered ${status} and closed the connection before the whole request was sent`,
    "Check the server's limit on the size of a request.",
  ],
  'too-many-codings': ({ most }) => [`the reply is compressed more than ${most} times over`, CHECK_SERVER],
  'coding-damaged': ({ coding }) => [
    `the reply's ${coding} data is damaged or cut off`,
    "Check that the server's Content-Encoding matches what it sends.",
  ],
  'proxy-refused'({ source, status, hasCredentials }) {
    // tinyproxy answers a wrong password with 401.
    if (status !== 407 && status !== 401) {
      return [
        `${proxyName(source)} refused the tunnel with ${status || 'a reply that is not HTTP'}`,
        'Check that it allows and can reach this host and port, or go around it with proxy: none.',
      ];
    }
    return hasCredentials
      ? [
          `${proxyName(source)} refused the credentials with ${status}`,
          'Check them, and percent-encode any # / ? % in them.',
        ]
      : [
          `${proxyName(source)} wants credentials (${status})`,
          'Put them in its URL, as in http://name:password@proxy:3128.',
        ];
  },
  'proxy-unusable'({ source, inner, isTls }, explain) {
    const [what, advice] = explain(inner);
    return [
      `${proxyName(source)} cannot be used: ${what}`,
      isTls ? advice : 'Check its address, or go around it with proxy: none.',
    ];
  },
  'proxy-variable': ({ fault }) => ["the environment's proxy cannot be used", fault],
} satisfies Partial<Explanations>;
