import { Failure } from '../support/failure.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { parseUrl, type Address } from '../request/address.ts';
import { percentEncode } from '../request/encoding.ts';
import { checkHeaderValue } from '../request/headers.ts';
import { hidePath } from '../request/url-secrets.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'no-oidc-permission': object;
  }
}

/** Where the job's OIDC token is fetched. */
export interface OidcSource {
  readonly address: Address;
  readonly authorization: string;
}

export function planOidc(inputs: Inputs): OidcSource | undefined {
  return inputs.check('oidc-audience', () => {
    const { ACTIONS_ID_TOKEN_REQUEST_URL: url, ACTIONS_ID_TOKEN_REQUEST_TOKEN: token } = inputs.env;
    if (!url || !token) {
      inputs.obstacle = new Failure('auth', { name: 'no-oidc-permission' });
      return undefined;
    }
    inputs.secrets.mask(token);
    checkHeaderValue(token, 'ACTIONS_ID_TOKEN_REQUEST_TOKEN');
    const { address } = parseUrl(url, 'ACTIONS_ID_TOKEN_REQUEST_URL');
    hidePath(address, inputs.secrets);
    const audience = `${address.path.includes('?') ? '&' : '?'}audience=${percentEncode(inputs.get('oidc-audience') ?? '')}`;
    return { address: { ...address, path: address.path + audience }, authorization: `Bearer ${token}` };
  });
}
