import type { Environment } from '../../inputs/inputs.ts';
import { keyword } from '../../inputs/values.ts';
import type { Header } from '../../request/headers.ts';
import { base64Key, type KeyReader } from './keys.ts';
import type { Parameter } from './signed-query.ts';

export const DIGEST_SIZES = { sha1: 20, sha256: 32, sha512: 64 } as const;

type Algorithm = keyof typeof DIGEST_SIZES;

/** One kind of signature. The value of each header and query parameter is a template. */
export interface Seal {
  readonly algorithm: Algorithm;
  readonly headers: readonly Header[];
  readonly query?: readonly Parameter[];
}

/** All that differs between HMAC schemes. Signing and verifying both read it. */
export interface Scheme extends Seal {
  /** The template of what is signed. */
  readonly content: string;
  /** Set where the signature's header is a list, which can hold one signature for each key. */
  readonly separator?: string;
  /** The default is the key's text as it is. */
  readonly readKey?: KeyReader;
  /** Sent for old receivers, and never trusted when verifying. */
  readonly legacy?: Seal;
  /** Headers that only describe the delivery, so the user's own may replace them. */
  readonly labels?: (deliveryId: string, env: Environment) => Header[];
  /** `sign-content`, `sign-headers` and `sign-query` apply. */
  readonly adjustable?: true;
}

function generic(algorithm: Algorithm): Scheme {
  return { algorithm, content: '{body}', headers: [['X-Signature', `${algorithm}={hex}`]], adjustable: true };
}

export const SCHEMES = {
  github: {
    algorithm: 'sha256',
    content: '{body}',
    headers: [['X-Hub-Signature-256', 'sha256={hex}']],
    legacy: { algorithm: 'sha1', headers: [['X-Hub-Signature', 'sha1={hex}']] },
    labels: (deliveryId, env) => [
      ['X-GitHub-Delivery', deliveryId],
      // Receivers insist on an event. Outside a workflow, a run by hand is the nearest one.
      ['X-GitHub-Event', env.GITHUB_EVENT_NAME?.match(/\w+/)?.[0] ?? 'workflow_dispatch'],
    ],
  },
  'standard-webhooks': {
    algorithm: 'sha256',
    content: '{id}.{timestamp}.{body}',
    headers: [
      ['webhook-signature', 'v1,{base64}'],
      ['webhook-id', '{id}'],
      ['webhook-timestamp', '{timestamp}'],
    ],
    separator: ' ',
    readKey: base64Key,
  },
  stripe: {
    algorithm: 'sha256',
    content: '{timestamp}.{body}',
    headers: [['Stripe-Signature', 't={timestamp},v1={hex}']],
    separator: ',',
  },
  slack: {
    algorithm: 'sha256',
    content: 'v0:{timestamp}:{body}',
    headers: [
      ['X-Slack-Signature', 'v0={hex}'],
      ['X-Slack-Request-Timestamp', '{timestamp}'],
    ],
  },
  'hmac-sha1': generic('sha1'),
  'hmac-sha256': generic('sha256'),
  'hmac-sha512': generic('sha512'),
} satisfies Record<string, Scheme>;

export type SchemeName = keyof typeof SCHEMES;

export const SCHEME_NAMES = Object.keys(SCHEMES) as SchemeName[];

export const parseSign = keyword(...SCHEME_NAMES, 'aws-sigv4');
