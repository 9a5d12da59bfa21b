/** Whom a SigV4 signature is for. */
export interface Scope {
  readonly service: string;
  readonly region: string;
}

export const HOME_REGION = 'us-east-1';

const AWS_DOMAIN = /\.(amazonaws\.com(\.cn)?|on\.aws|api\.aws)\.?$/;
const REGION = /^[a-z]{2,4}(-[a-z]+){1,2}-\d+$/;

// Where the name in the host is not the name that is signed.
const SIGNING_NAMES: readonly (readonly [label: RegExp, service: string])[] = [
  [/^lambda-url$/, 'lambda'],
  [/^s3(-accelerate|-accesspoint|-control|-external-1)?$/, 's3'],
  [/^email$/, 'ses'],
  [/^appsync-api$/, 'appsync'],
  [/^aps-workspaces$/, 'aps'],
  [/^bedrock(-agent)?(-runtime)?$/, 'bedrock'],
];

function signingName(label: string): string {
  const name = label.replace(/-fips$/, '');
  return SIGNING_NAMES.find(([pattern]) => pattern.test(name))?.[1] ?? name;
}

/** As much as a host name tells. It is read from the right, because a bucket's name may look like anything. */
export function scopeOfHost(hostname: string): Partial<Scope> {
  if (!AWS_DOMAIN.test(hostname)) return {};
  const labels = hostname.replace(AWS_DOMAIN, '').split('.');
  const [last = '', before] = labels.filter((label) => !/^(dualstack|vpce)$/.test(label)).reverse();
  if (REGION.test(last)) return before ? { service: signingName(before), region: last } : { region: last };
  // OpenSearch puts its region first.
  if (/^(es|aoss)$/.test(last) && before && REGION.test(before)) return { service: last, region: before };
  if (last.startsWith('s3-') && REGION.test(last.slice(3))) return { service: 's3', region: last.slice(3) };
  const service = signingName(last);
  if (service === 's3') return { service };
  // A global service such as IAM. Longer names, a load balancer's for one, are not AWS's own APIs.
  return before === undefined ? { service, region: HOME_REGION } : {};
}
