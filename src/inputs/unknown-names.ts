import { nearest } from './nearest-word.ts';
import { INPUT_NAMES, type InputName } from './table.ts';

/** What other actions and curl call our inputs, in lower case and without separators. */
const OTHER_NAMES: Partial<Record<InputName, string>> = {
  url: 'uri urls endpoint webhook webhookurl',
  method: 'request httpmethod',
  headers: 'header customheaders contenttype useragent',
  body: 'data payload json dataraw databinary',
  'body-file': 'file payloadfilepath uploadfile',
  'body-mode': 'webhooktype',
  'expand-env': 'escapedata',
  'bearer-token': 'token bearer',
  username: 'user auth webhookauth',
  'sign-secret': 'secret webhooksecret hmacsecret',
  retries: 'retry maxattempts maxretries retrycount',
  'retry-delay': 'retrywait',
  'retry-on': 'retryall retryallerrors',
  timeout: 'maxtime',
  'fail-on-status': 'fail ignorestatuscodes preventfailureonnoresponse',
  'expect-status': 'expectedstatus statuscode',
  'wait-interval': 'interval',
  'follow-redirects': 'location followredirect',
  'ca-cert': 'httpsca ca',
  'client-cert': 'httpscert cert',
  'client-key': 'httpskey key',
  insecure: 'ignoressl verifyssl',
  'output-file': 'responsefile output',
  mask: 'maskresponse',
  log: 'verbose quiet silent',
};

/** The input that an unknown name most likely stands for. */
export function suggestInput(unknown: string): string | undefined {
  const bare = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '');
  const known = INPUT_NAMES.find((name) =>
    [bare(name), ...(OTHER_NAMES[name]?.split(' ') ?? [])].includes(bare(unknown)),
  );
  return known ?? nearest(unknown.replaceAll('_', '-'), INPUT_NAMES);
}
