import { distance, nearest } from './nearest-word.ts';
import { INPUT_NAMES, type InputName } from './table.ts';

/** What other actions, curl and a first guess call our inputs, in lower case and without separators. */
const OTHER_NAMES: Partial<Record<InputName, string>> = {
  url: 'uri urls endpoint webhook webhookurl',
  method: 'request httpmethod requestmethod',
  query: 'params queryparams querystring searchparams',
  headers: 'header customheader customheaders httpheaders requestheaders contenttype useragent',
  body: 'data payload json dataraw databinary requestbody jsonbody form fields formdata',
  'body-file': 'file payloadfile payloadfilepath uploadfile',
  'field-types': 'parttypes',
  'body-mode': 'webhooktype bodytype',
  'expand-env': 'escapedata envsubst',
  'bearer-token': 'token bearer authorization oauth2bearer',
  username: 'user auth basicauth webhookauth',
  'auth-scheme': 'digest authtype webhookauthtype',
  'token-url': 'tokenendpoint accesstokenurl oauthurl',
  'token-params': 'granttype clientid clientsecret',
  'oidc-audience': 'audience',
  sign: 'awssigv4',
  'sign-secret': 'secret webhooksecret hmacsecret signingsecret',
  retries: 'retry maxattempts maxretries retrycount',
  'retry-delay': 'retrywait',
  'retry-on': 'retryall retryallerrors',
  timeout: 'maxtime',
  delay: 'initialdelay startdelay sleep',
  'fail-on-status': 'fail ignorestatuscodes preventfailureonnoresponse',
  'expect-status': 'expectedstatus expectedstatuscode expectstatuscode statuscode',
  expect: 'expected assert asserts expectbody expectedbody',
  'abort-if': 'failif aborton abortwhen waitabortif',
  wait: 'maxwait waittime waittimeout polltimeout',
  'wait-interval': 'interval pollinterval',
  'wait-successes': 'successthreshold',
  'wait-hold': 'hold holdfor',
  'wait-tolerance': 'tolerance failurelimit',
  'wait-for': 'invertcheck waitdown',
  'each-address': 'alladdresses',
  'wait-url': 'pollurl probeurl waitforurl statusurl healthurl',
  'wait-until': 'until waitstatus waitexpect polluntil',
  'wait-headers': 'pollheaders probeheaders',
  'follow-redirects': 'location followredirect',
  'ca-cert': 'httpsca ca',
  'client-cert': 'httpscert cert',
  'client-key': 'httpskey key',
  insecure: 'ignoressl verifyssl',
  proxy: 'socks5 socks5hostname',
  'http-version': 'http2 http2priorknowledge',
  'unix-socket': 'socket socketpath unixsocketpath',
  'reuse-connections': 'keepalive',
  'output-file': 'responsefile output',
  decompress: 'compressed',
  mask: 'maskresponse',
  'dry-run': 'dry',
  log: 'verbose quiet silent',
};

export interface Likeness {
  readonly input: InputName;
  /** `respelt` differs from ours only in letter case, `-` or `_`. `misspelt` is a slip of the finger away. */
  readonly kind: 'respelt' | 'other name' | 'misspelt';
}

export function bareName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** The input that a name stands for, where the likeness is too close to be chance. */
export function likenessOf(unknown: string): Likeness | undefined {
  const typed = bareName(unknown);
  const find = (kind: Likeness['kind'], fits: (name: InputName) => boolean): Likeness | undefined => {
    const input = INPUT_NAMES.find(fits);
    return input && { input, kind };
  };
  const isWithin = (edits: number) => (name: InputName) =>
    name[0] === typed[0] && distance(typed.slice(0, 64), bareName(name)) <= edits;
  return (
    find('respelt', (name) => bareName(name) === typed) ??
    find('other name', (name) => OTHER_NAMES[name]?.split(' ').includes(typed) ?? false) ??
    // Short words lie close together by chance: "mode" is two edits from "body".
    find('misspelt', isWithin(typed.length >= 4 ? 1 : 0)) ??
    find('misspelt', isWithin(typed.length >= 9 ? 2 : 0))
  );
}

/** The best guess at what an unknown name stands for, good enough for a "did you mean". */
export function suggestInput(unknown: string): string | undefined {
  return likenessOf(unknown)?.input ?? nearest(unknown.replaceAll('_', '-'), INPUT_NAMES);
}
