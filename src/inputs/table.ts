import { parseVariableNames } from './expansion.ts';
import { parsePairs } from './pairs.ts';
import { parseExpectStatus, parseFailOnStatus, parseRetryOn } from './statuses.ts';
import {
  keyword,
  liftable,
  parseBoolean,
  parseDuration,
  parseFactor,
  parseHttpVersion,
  parseList,
  parseMethod,
  parsePassword,
  parsePositiveDuration,
  parseRetries,
  parseSize,
  parseTolerance,
  wholeNumber,
} from './values.ts';

export interface InputSpec<T = unknown> {
  /** How the value is written. */
  readonly kind: Kind;
  readonly parse: (text: string) => T;
  readonly description: string;
  /** In words. action.yml has no `default:`, because the runner would pass it as the user's own value. */
  readonly default?: string;
  /** Blank space around the value counts. */
  readonly verbatim?: true;
  /** The value, and each of its lines, is masked. */
  readonly secret?: true;
}

export type Kind =
  | 'text'
  | 'keyword'
  | 'boolean'
  | 'number'
  | 'duration'
  | 'size'
  | 'path'
  | 'list'
  | 'statuses'
  | 'pairs'
  | 'lines'
  | 'checks';

const QUOTED_HEADERS = /^(if-match|if-none-match|if-range|soapaction|idempotency-key)$/i;

const text = { kind: 'text', parse: String } as const;
const password = { kind: 'text', parse: parsePassword, verbatim: true, secret: true } as const;
const path = { kind: 'path', parse: String } as const;
const lines = { kind: 'lines', parse: String } as const;
const checks = { kind: 'checks', parse: String } as const;
const boolean = { kind: 'boolean', parse: parseBoolean } as const;
const duration = { kind: 'duration', parse: parseDuration } as const;
const timeLimit = { kind: 'duration', parse: liftable(parseDuration) } as const;
const list = { kind: 'list', parse: parseList } as const;
const pairs = { kind: 'pairs', parse: parsePairs } as const;
const headers = {
  kind: 'pairs',
  parse: (value: string) => parsePairs(value, (name) => QUOTED_HEADERS.test(name)),
} as const;

const request = {
  url: {
    ...lines,
    verbatim: true,
    description:
      'Required. An http:// or https:// URL; or tcp://, postgres://, mysql://, redis:// or grpc:// to check a service. Several lines are several targets.',
  },
  method: {
    kind: 'keyword',
    parse: parseMethod,
    description: 'Any HTTP method.',
    default: 'GET, or POST with a body or an HMAC `sign`',
  },
  query: { ...pairs, description: "Pairs that are encoded and appended to the URL's own query." },
  headers: {
    ...headers,
    description: 'Request headers as pairs. They override the default headers.',
  },
  body: { ...text, verbatim: true, description: 'The request body as text.' },
  'body-file': {
    ...path,
    description: 'A file to stream as the request body. On the command line, `-` is stdin.',
  },
  files: {
    ...pairs,
    description:
      'Multipart files as `field: path` pairs, with optional `;type=` and `;filename=`. A path may be a glob.',
  },
  'field-types': {
    ...pairs,
    description: 'Pairs such as `meta: application/json`, which give multipart text fields a `Content-Type`.',
  },
  'body-mode': {
    kind: 'keyword',
    parse: keyword('auto', 'json', 'form', 'multipart', 'raw'),
    description: 'How the body is read and sent: `auto`, `json`, `form`, `multipart` or `raw`.',
    default: '`auto`',
  },
  'expand-env': {
    kind: 'list',
    parse: parseVariableNames,
    description:
      'Environment variables whose `${NAME}` is replaced, escaped for where it stands. The safe way to send a commit message.',
  },
} as const;

const authentication = {
  'bearer-token': { ...text, secret: true, description: 'Sent as `Authorization: Bearer`.' },
  username: { ...text, description: 'The name for Basic authentication, or `name:password`.' },
  password: { ...password, description: 'The password for Basic authentication.' },
  'auth-scheme': {
    kind: 'keyword',
    parse: keyword('basic', 'digest'),
    description:
      "How `username` and `password` are used: `basic`, or `digest` to answer the server's challenge.",
    default: '`basic`',
  },
  'token-url': {
    ...text,
    description: 'An OAuth 2 token endpoint. Its `access_token` is sent as the bearer.',
  },
  'token-params': {
    ...pairs,
    description: "Pairs that are posted to `token-url`. With `oidc-audience`, `{oidc}` is the job's token.",
    default: '`grant_type: client_credentials`',
  },
  'oidc-audience': {
    ...text,
    description: "Sends the job's OIDC token for this audience as the bearer. Needs `id-token: write`.",
  },
  sign: {
    ...text,
    kind: 'keyword',
    description:
      'Signs the request: `github`, `standard-webhooks`, `stripe`, `slack`, `hmac-sha1`, `hmac-sha256`, `hmac-sha512` or `aws-sigv4`.',
  },
  'sign-secret': {
    ...lines,
    secret: true,
    description: 'The signing key. Several lines sign with each key, where the scheme can carry that.',
  },
  'sign-content': {
    ...text,
    verbatim: true,
    description:
      'For `hmac-*`: what is signed. May use `{body}`, `{timestamp}`, `{timestamp-ms}`, `{id}`, `{method}` and `{path}`.',
    default: '`{body}`',
  },
  'sign-headers': {
    ...pairs,
    description:
      'For `hmac-*`: the headers to send, as pairs. May use `{hex}`, `{base64}` and the placeholders of `sign-content` but `{body}`.',
    default: '`X-Signature: sha256={hex}`, with the chosen algorithm',
  },
  'sign-query': {
    ...pairs,
    description: 'As `sign-headers`, but added to the query. Given alone, it replaces the default header.',
  },
  'aws-service': {
    ...text,
    description: 'For `aws-sigv4`: the service name.',
    default: 'from the host name',
  },
  'aws-region': {
    ...text,
    description: 'For `aws-sigv4`: the region.',
    default: 'from the host name, else `AWS_REGION`',
  },
  'idempotency-key': {
    ...text,
    description:
      'Sent as `Idempotency-Key`; `auto` makes a UUID. It says that the receiver drops duplicates, so a POST may be retried.',
  },
} as const;

const retries = {
  retries: {
    kind: 'number',
    parse: parseRetries,
    description: 'Attempts after the first, or `unlimited`.',
    default: '`3`',
  },
  'retry-on': {
    kind: 'list',
    parse: parseRetryOn,
    description: 'What is tried again: any of `safe`, `transient`, `all`, error kinds and statuses.',
    default: '`transient` (`all` with `wait`), but `safe` for a POST or PATCH with no `idempotency-key`',
  },
  'retry-delay': { ...duration, description: 'The first wait between attempts.', default: '`1s`' },
  'retry-backoff': {
    kind: 'number',
    parse: parseFactor,
    description: 'The factor between waits. Growing waits vary by 20% either way.',
    default: '`2`, or `1` when `retry-delay` is given',
  },
  'retry-max-delay': {
    ...duration,
    description: 'The cap on a growing wait.',
    default: '`30s`, or `retry-delay` if that is longer',
  },
  'connect-timeout': {
    ...timeLimit,
    description: 'The limit for DNS, TCP, proxy tunnel and TLS together, or `none`.',
    default: '`10s`',
  },
  timeout: {
    ...timeLimit,
    description: 'The limit for one attempt, to the last byte and redirects included, or `none`.',
    default: '`30s`; `10s` with `wait`; 30 s without progress when a file is sent or saved',
  },
  delay: { ...duration, description: 'A pause before the first request.' },
  'total-timeout': { ...timeLimit, description: 'The limit for the whole step.', default: '`none`' },
} as const;

const verdict = {
  'fail-on-status': {
    kind: 'statuses',
    parse: parseFailOnStatus,
    description: 'Statuses that fail the step; `false` lets every status pass.',
    default: 'every status outside 2xx',
  },
  'expect-status': {
    kind: 'statuses',
    parse: parseExpectStatus,
    description: 'The only statuses that pass.',
  },
  expect: { ...checks, description: 'Checks that must all hold, one a line, such as `$.state == live`.' },
  'abort-if': {
    ...checks,
    description: 'Checks, one a line. If any holds, the step fails with no further attempt.',
  },
  extract: { ...pairs, description: 'Pairs such as `id: $.deploy.id`. Each becomes a step output.' },
} as const;

const gate = {
  wait: {
    kind: 'duration',
    parse: parsePositiveDuration,
    description: 'Probes until the status and every check hold, for this long at most.',
  },
  'wait-interval': { ...duration, description: 'The pause between probes.', default: '`1s`' },
  'wait-successes': {
    kind: 'number',
    parse: wholeNumber(1),
    description: 'Passes needed in a row.',
    default: '`1`',
  },
  'wait-hold': {
    kind: 'duration',
    parse: parsePositiveDuration,
    description: 'Once a target is ready, goes on probing it for this long. A failure then fails the step.',
  },
  'wait-tolerance': {
    kind: 'text',
    parse: parseTolerance,
    description: 'Failed probes that `wait-hold` forgives: a count, or a share such as `5%`.',
    default: '`0`',
  },
  'wait-for': {
    kind: 'keyword',
    parse: keyword('up', 'down'),
    description: '`up`, or `down` to wait until the connection is refused or the name is gone.',
    default: '`up`',
  },
  'each-address': {
    ...boolean,
    description: "Makes every address behind the host's name a target of its own.",
    default: '`false`',
  },
  concurrency: {
    kind: 'number',
    parse: wholeNumber(1),
    description: 'Requests in flight at once across targets.',
    default: '`16`',
  },
} as const;

const follow = {
  'wait-url': {
    ...lines,
    verbatim: true,
    description:
      'What is probed once the request to `url` has passed: URLs, a path, or `location`. `{name}` is a value from `extract`.',
  },
  'wait-until': {
    ...checks,
    description: "The probe's checks. `SUBJECT changes` compares with a probe made before the trigger.",
  },
  'wait-headers': { ...headers, description: "The probe's own headers." },
  'wait-extract': { ...pairs, description: 'As `extract`, from the last probe.' },
} as const;

const network = {
  'follow-redirects': { ...boolean, description: 'Whether redirects are followed.', default: '`true`' },
  'post-302': {
    kind: 'keyword',
    parse: keyword('fail', 'get', 'resend'),
    description: 'What a 302 to anything but GET or HEAD means: `fail`, `get` or `resend`.',
    default: '`fail`',
  },
  'max-redirects': {
    kind: 'number',
    parse: wholeNumber(0),
    description: 'The most redirects in one attempt.',
    default: '`10`',
  },
  'trusted-origins': {
    ...list,
    description: 'Other origins that may receive credentials and the body after a redirect.',
  },
  'ca-cert': {
    ...text,
    description: 'A CA to trust beside the default ones: PEM text, or a PEM or DER file.',
  },
  'client-cert': { ...text, description: 'The client certificate: PEM text, or a PEM or PKCS#12 file.' },
  'client-key': { ...text, description: "The client certificate's key: PEM text or a file." },
  'client-key-passphrase': {
    ...password,
    description: 'The passphrase of the key or the PKCS#12 file.',
  },
  'tls-min-version': {
    kind: 'keyword',
    parse: keyword('1.2', '1.3'),
    description: 'The oldest TLS version accepted: `1.2` or `1.3`.',
    default: '`1.2`',
  },
  insecure: {
    ...boolean,
    description: 'Skips certificate verification, with a warning.',
    default: '`false`',
  },
  resolve: {
    ...lines,
    description: 'Lines of `host:port:address` that replace DNS. SNI and `Host` keep the name.',
  },
  proxy: {
    ...text,
    description: 'An http://, https://, socks5:// or socks5h:// proxy, or `none`.',
    default: 'from `https_proxy`, `http_proxy` and `no_proxy`',
  },
  'http-version': {
    kind: 'keyword',
    parse: parseHttpVersion,
    description: '`1.1`, or `2` for HTTP/2, over TLS or in the clear.',
    default: '`1.1`',
  },
  'unix-socket': { ...path, description: 'A socket to connect to. `url` still gives the host and the path.' },
  'reuse-connections': {
    ...boolean,
    description: "Lets a target's first GET or HEAD use a connection that another target has finished with.",
    default: '`true`',
  },
  'cookie-jar': { ...path, description: "A cookie file in curl's format, read before and written after." },
} as const;

const response = {
  'output-file': {
    ...path,
    description:
      'Saves the body here; ending in `/`, the name comes from the URL. Only a complete reply that passed replaces the file.',
  },
  decompress: {
    ...boolean,
    description: 'Undoes `Content-Encoding`. `false` keeps the bytes as they came.',
    default: '`true`, but `false` for a saved file named as the coding is, such as `.gz`',
  },
  'max-response-size': {
    kind: 'size',
    parse: liftable(parseSize),
    description: 'The largest body accepted, after decompression, or `none`.',
    default: '`100MiB`, or `none` with `output-file`',
  },
  mask: {
    ...list,
    description: 'What to mask: `body` and names from `extract`. No reply text is printed then.',
  },
  log: {
    kind: 'keyword',
    parse: keyword('quiet', 'normal', 'verbose'),
    description: 'How much is logged: `quiet`, `normal` or `verbose`.',
    default: '`normal`, or `verbose` when the runner is in debug mode',
  },
  summary: {
    kind: 'keyword',
    parse: keyword('always', 'failure', 'never'),
    description: 'When a job summary is written: `always`, `failure` or `never`.',
    default: '`failure`',
  },
  'dry-run': {
    ...boolean,
    description: 'Checks the inputs and prints the request, redacted. Nothing is sent.',
    default: '`false`',
  },
} as const;

/** The one declaration of the inputs. action.yml, the flags, the help and the reference all come from it. */
export const INPUTS = {
  ...request,
  ...authentication,
  ...retries,
  ...verdict,
  ...gate,
  ...follow,
  ...network,
  ...response,
} satisfies Record<string, InputSpec>;

export const INPUT_GROUPS: Readonly<Record<string, Readonly<Record<string, InputSpec>>>> = {
  Request: request,
  'Authentication and signing': authentication,
  'Retries and time limits': retries,
  'Pass or fail': verdict,
  'Health gate': gate,
  'Trigger and follow': follow,
  'Redirects, TLS and network': network,
  'Response and log': response,
};

export type InputName = keyof typeof INPUTS;
export type InputValue<Name extends InputName> = ReturnType<(typeof INPUTS)[Name]['parse']>;

export const INPUT_NAMES = Object.keys(INPUTS) as InputName[];

export function isInputName(name: string): name is InputName {
  return Object.hasOwn(INPUTS, name);
}
