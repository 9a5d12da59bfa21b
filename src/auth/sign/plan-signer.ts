import type { Inputs } from '../../inputs/inputs.ts';
import type { Address } from '../../request/address.ts';
import { headerValue, type Header } from '../../request/headers.ts';
import { hmacSigner, sealsOf } from './hmac.ts';
import { readKeys, textKey } from './keys.ts';
import { AWS_INPUTS, readScheme, refuse, refuseTemplates, sends, TEMPLATE_INPUTS } from './read-scheme.ts';
import { parseSign, SCHEMES, type Scheme, type SchemeName } from './schemes.ts';
import { takeParameters } from './signed-query.ts';
import type { Signer } from './signer.ts';
import { uses } from './template.ts';

interface Context {
  /** The user's own. */
  readonly headers: readonly Header[];
  readonly addresses: readonly Address[];
}

/** Books every fault among the signing inputs. Undefined if `sign` is unset or no signer can be made. */
export async function planSigner(inputs: Inputs, context: Context): Promise<Signer | undefined> {
  inputs.requiredBy('sign', ['sign-secret', ...TEMPLATE_INPUTS, ...AWS_INPUTS]);
  const text = inputs.get('sign');
  const name = text === undefined ? undefined : inputs.check('sign', () => parseSign(text));
  if (name === undefined) return undefined;
  if (name !== 'aws-sigv4') return planHmac(inputs, name, context);

  refuseTemplates(inputs, name);
  refuse(
    inputs,
    ['sign-secret'],
    'aws-sigv4 takes its key from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY in the environment. Remove it.',
  );
  const { AWS_HEADERS, asksForUnsignedPayload, planAws } = await import('./aws.ts');
  refuseCollisions(
    inputs,
    AWS_HEADERS,
    context.headers.filter((header) => !asksForUnsignedPayload(header)),
  );
  return planAws(inputs, context.addresses);
}

function planHmac(inputs: Inputs, name: SchemeName, { headers, addresses }: Context): Signer | undefined {
  const { readKey = textKey, separator }: Scheme = SCHEMES[name];
  const keys = readKeys(inputs, readKey);
  if (keys && keys.length > 1 && separator === undefined) {
    inputs.fault(
      'sign-secret',
      `It has ${keys.length} lines, but ${name} carries one signature. Give one key, on one line.`,
    );
  }
  const scheme = readScheme(inputs, name);
  if (!scheme) return undefined;

  const names = sealsOf(scheme).flatMap((seal) => seal.headers.map(([header]) => header));
  refuseCollisions(inputs, names, headers);
  for (const [parameter] of addresses.flatMap(({ path }) => takeParameters(path, scheme.query ?? []).taken)) {
    inputs.fault('sign-query', `It sets ${parameter}, which url or query has too. Remove it there.`);
  }
  if (uses(scheme.content, 'id') && !sends(scheme, 'id') && !inputs.has('idempotency-key')) {
    inputs.fault(
      'sign-content',
      'It uses {id}, but no header carries that, so the signature cannot be checked. Add one to sign-headers, as in "X-Id: {id}", or set idempotency-key.',
    );
  }
  return keys && hmacSigner(scheme, keys, { headers, env: inputs.env });
}

function refuseCollisions(inputs: Inputs, names: readonly string[], headers: readonly Header[]): void {
  for (const name of names) {
    if (headerValue(headers, name) === undefined) continue;
    inputs.fault('headers', `It sets ${name}, which sign writes itself. Remove it from headers.`);
  }
}
