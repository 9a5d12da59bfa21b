import { randomUUID } from 'node:crypto';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { isHttp, type Address } from '../request/address.ts';
import { encodePairs, percentEncode } from '../request/encoding.ts';
import { readTarget, type Target } from '../request/targets.ts';
import { isCredentialName, isOrdinary, namesCredential } from '../secrets/secrets.ts';
import { basicAuthorization } from './authorization.ts';

/** The OAuth 2 token endpoint of `token-url`, and what is posted to it. */
export interface TokenService {
  readonly address: Address;
  readonly authorization: string | undefined;
  /** The encoded form, with the job's token wherever `{oidc}` stood. */
  readonly form: (oidcToken: string) => string;
  /** The credentials in the request, which the service may repeat in an error. */
  readonly credentials: readonly string[];
}

const OIDC_PLACEHOLDER = /(?<!\$)\{oidc\}/gi;
// OAuth's own names for credentials, which do not sound like any.
const GRANTS = /^((client_)?assertion|(device_)?code|code_verifier)$/;

export function planTokenService(inputs: Inputs): TokenService | undefined {
  const pieces = formAroundOidc(inputs);
  checkExchange(inputs, pieces.length > 1);
  const credentials = concealCredentials(inputs, new URLSearchParams(pieces.join('{oidc}')));
  const { address, login } = inputs.check('token-url', () => readTokenUrl(inputs)) ?? {};
  if (!address) return undefined;
  if (login) inputs.secrets.mask(login.password);
  // RFC 6749 (section 2.3.1) has both parts form-encoded before they are joined.
  const client = login && {
    username: percentEncode(login.username),
    password: percentEncode(login.password),
  };
  return {
    address,
    authorization: client && basicAuthorization(client, inputs.secrets),
    form: (oidcToken) => pieces.join(percentEncode(oidcToken)),
    credentials: login?.password ? [...credentials, login.password] : credentials,
  };
}

function readTokenUrl(inputs: Inputs): Target {
  const line = { text: inputs.get('token-url') ?? '', number: 1 };
  const target = readTarget(inputs, line, { number: 1, subject: 'The URL', query: '' });
  if (isHttp(target.address)) return target;
  throw new InputFault('It is not an HTTP URL. Write it like https://example.com/token.');
}

/** The encoded form, split at each `{oidc}` that the user typed. One in the value of a variable stays text. */
function formAroundOidc(inputs: Inputs): string[] {
  const marker = randomUUID();
  const marked = (text: string): string => text.replace(OIDC_PLACEHOLDER, marker);
  const pairs = (inputs.get('token-params') ?? []).map(({ value, assignment, ...pair }) => ({
    ...pair,
    value: marked(value),
    ...(assignment !== undefined && { assignment: marked(assignment) }),
  }));
  const form = encodePairs(pairs, inputs.expansion);
  const grant = new URLSearchParams(form).has('grant_type') ? '' : 'grant_type=client_credentials';
  return [grant, form].filter(Boolean).join('&').split(marker);
}

function checkExchange(inputs: Inputs, usesOidc: boolean): void {
  const isFaulty = inputs.has('token-params') && !inputs.get('token-params');
  if (usesOidc && !inputs.has('oidc-audience')) {
    inputs.fault(
      'token-params',
      'It uses {oidc}, but oidc-audience is empty. Set that to the audience that the token service expects.',
    );
  } else if (!usesOidc && !isFaulty && inputs.has('oidc-audience')) {
    inputs.fault(
      'oidc-audience',
      'With token-url, the job\'s token goes only where token-params has {oidc}, and no value there has it. Add a line such as "subject_token: {oidc}", or remove one of the two inputs.',
    );
  }
}

function concealCredentials(inputs: Inputs, form: URLSearchParams): string[] {
  const credentials: string[] = [];
  for (const [name, value] of form) {
    const isCertain = GRANTS.test(name) || namesCredential(name);
    if ((!isCertain && !isCredentialName(name)) || value === '{oidc}') continue;
    if (value !== '') {
      credentials.push(value);
      // A mask on an ordinary word would make the runner drop every job output that holds it.
      inputs.secrets[isCertain && !isOrdinary(value) ? 'mask' : 'hide'](value);
    } else if (isCertain) {
      inputs.warn('token-params', `${name} is empty. A secret that is not set arrives as empty text.`);
    }
  }
  return credentials;
}
