export interface FlagSpec {
  readonly letter?: string;
  readonly takesValue?: true;
  /** What to do instead, for a flag that no step can obey. */
  readonly refusal?: string;
}

const on = (letter?: string): FlagSpec => ({ letter });
const value = (letter?: string): FlagSpec => ({ letter, takesValue: true });

const translated = {
  url: value(),
  'url-query': value(),
  globoff: on('g'),
  request: value('X'),
  head: on('I'),
  get: on('G'),

  header: value('H'),
  'user-agent': value('A'),
  referer: value('e'),
  range: value('r'),
  compressed: on(),
  user: value('u'),
  'oauth2-bearer': value(),
  digest: on(),
  cookie: value('b'),
  'cookie-jar': value('c'),

  data: value('d'),
  'data-ascii': value(),
  'data-binary': value(),
  'data-raw': value(),
  'data-urlencode': value(),
  json: value(),
  form: value('F'),
  'form-string': value(),
  'upload-file': value('T'),

  output: value('o'),
  'output-dir': value(),
  'remote-name': on('O'),
  'remote-name-all': on(),
  'max-filesize': value(),
  include: on('i'),
  'dump-header': value('D'),
  'write-out': value('w'),
  verbose: on('v'),

  fail: on('f'),
  'fail-with-body': on(),
  'connect-timeout': value(),
  'max-time': value('m'),
  retry: value(),
  'retry-all-errors': on(),
  'retry-delay': value(),
  'retry-max-time': value(),
  location: on('L'),
  'location-trusted': on(),
  'max-redirs': value(),
  post301: on(),
  post302: on(),

  cacert: value(),
  cert: value('E'),
  key: value(),
  pass: value(),
  insecure: on('k'),
  tlsv1: on('1'),
  'tlsv1.0': on(),
  'tlsv1.1': on(),
  'tlsv1.2': on(),
  'tlsv1.3': on(),
  resolve: value(),
  proxy: value('x'),
  'proxy-user': value('U'),
  noproxy: value(),
  proto: value(),
  socks5: value(),
  'socks5-hostname': value(),
  'unix-socket': value(),
  http2: on(),
  'http2-prior-knowledge': on(),
  ipv4: on('4'),
};

/** These shape curl's own terminal output, or ask for what Hookline does anyway. */
const needless = {
  silent: on('s'),
  'show-error': on('S'),
  'progress-bar': on('#'),
  'progress-meter': on(),
  'styled-output': on(),
  'no-buffer': on('N'),
  'no-keepalive': on(),
  'tcp-nodelay': on(),
  disable: on('q'),
  basic: on(),
  'http1.1': on(),
  'create-dirs': on(),
  'remove-on-error': on(),
  'retry-connrefused': on(),
  'ssl-no-revoke': on(),
  'cert-type': value(),
  'key-type': value(),
  parallel: on('Z'),
};

const KNOWN_LOGINS = 'Hookline sends Basic, Digest and bearer credentials only.';

const refused = {
  'aws-sigv4': {
    ...value(),
    refusal:
      'Take it and --user out, and add "sign: aws-sigv4" to the step, which reads AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
  },
  anyauth: { refusal: KNOWN_LOGINS },
  negotiate: { refusal: KNOWN_LOGINS },
  ntlm: { refusal: KNOWN_LOGINS },
  netrc: { ...on('n'), refusal: 'Give the credentials with --user.' },
  config: { ...value('K'), refusal: "Write the file's options into the command." },
  next: { ...on(':'), refusal: 'Translate each request by itself: each becomes a step.' },
  capath: { ...value(), refusal: 'Name one file of certificates with --cacert.' },
  'connect-to': { ...value(), refusal: 'Use --resolve.' },
  'remote-header-name': { ...on('J'), refusal: 'A server never names the file. Name it with --output.' },
  'continue-at': { ...value('C'), refusal: 'Hookline saves only whole replies. Take it out.' },
  post303: { refusal: 'After a 303 Hookline always continues with GET.' },
};

export type FlagName = keyof typeof translated | keyof typeof needless;

/** curl's flags by their long names. */
export const FLAGS: ReadonlyMap<string, FlagSpec> = new Map(
  Object.entries({ ...translated, ...needless, ...refused }),
);
