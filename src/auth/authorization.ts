import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import type { InputName } from '../inputs/table.ts';
import { isOrdinary, type Secrets } from '../secrets/secrets.ts';
import { splitLogin, type Login } from '../request/address.ts';
import { checkHeaderValue, headerValue, type Header } from '../request/headers.ts';
import type { Target } from '../request/targets.ts';
import type { Authorizer } from './authorizer.ts';

/** The value of an `Authorization` header, with everything secret in it masked. */
export function basicAuthorization({ username, password }: Login, secrets: Secrets): string {
  const encoded = Buffer.from(`${username}:${password}`).toString('base64');
  // With no password, the name is the credential.
  if (password || !isOrdinary(username)) secrets.mask(password || username);
  secrets.mask(encoded);
  return `Basic ${encoded}`;
}

/** The `Authorization` for a target, where the inputs alone give it. */
export function planAuthorization(
  inputs: Inputs,
  targets: readonly Target[],
  headers: readonly Header[],
): (target: Target) => Authorizer | undefined {
  checkOneSource(inputs, targets, headers);
  const shared = inputs.check('bearer-token', () => bearer(inputs)) ?? basic(inputs);
  const own = new Map(
    targets.map(({ login }) => [login, login ? basicAuthorization(login, inputs.secrets) : shared]),
  );
  return ({ login }) => {
    const value = own.get(login) ?? shared;
    return value === undefined ? undefined : { authorize: () => value };
  };
}

function checkOneSource(inputs: Inputs, targets: readonly Target[], headers: readonly Header[]): void {
  const sources: [name: InputName, what: string, isSet: boolean][] = [
    ['url', 'the credentials in url', targets.some((target) => target.login)],
    ['headers', 'the Authorization in headers', headerValue(headers, 'authorization') !== undefined],
    ['sign', 'sign: aws-sigv4', inputs.get('sign')?.toLowerCase() === 'aws-sigv4'],
    [
      'sign-headers',
      'the Authorization in sign-headers',
      (inputs.get('sign-headers') ?? []).some(({ name }) => /^authorization$/i.test(name)),
    ],
    ['username', 'username', inputs.has('username')],
    ['bearer-token', 'bearer-token', inputs.has('bearer-token')],
    ['oidc-audience', 'oidc-audience', inputs.has('oidc-audience')],
  ];
  const [first, ...others] = sources.filter(([, , isSet]) => isSet);
  for (const [name] of others) {
    inputs.fault(
      name,
      `It cannot be used together with ${first?.[1]}: a request has one Authorization header. Keep one of them.`,
    );
  }
}

function bearer(inputs: Inputs): string | undefined {
  const token = inputs.get('bearer-token')?.replace(/^bearer(\s+|$)/i, '');
  if (token === undefined) return undefined;
  if (token === '')
    throw new InputFault('There is no token after "Bearer". A secret that is not set arrives as empty text.');
  inputs.secrets.mask(token);
  checkHeaderValue(token, 'The token');
  return `Bearer ${token}`;
}

function basic(inputs: Inputs): string | undefined {
  inputs.requiredBy('username', ['password']);
  const username = inputs.get('username');
  if (username === undefined) return undefined;
  const password = inputs.get('password');
  const login = splitLogin(username);
  if (password !== undefined && username.includes(':')) {
    inputs.secrets.mask(login.password);
    inputs.fault(
      'username',
      'It has a colon, which ends the name, and password is set too. Give the password once.',
    );
  }
  return basicAuthorization({ ...login, password: password ?? login.password }, inputs.secrets);
}
