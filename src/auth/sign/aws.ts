import aws4 from 'aws4';
import { createHash } from 'node:crypto';
import { InputFault } from '../../inputs/fault.ts';
import type { Inputs } from '../../inputs/inputs.ts';
import type { Address } from '../../request/address.ts';
import { withDefaults, type Header } from '../../request/headers.ts';
import { canonicalTarget, isS3, signableHeaders } from './aws-canonical.ts';
import { HOME_REGION, isAwsHost, scopeOfHost, spellService, type Scope } from './aws-scope.ts';
import type { Signable, Signature, Signer } from './signer.ts';

/** What the signer writes, besides `Authorization`. */
export const AWS_HEADERS = ['X-Amz-Date', 'X-Amz-Content-Sha256', 'X-Amz-Security-Token'];

const UNSIGNED_PAYLOAD = 'UNSIGNED-PAYLOAD';

interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken: string | undefined;
}

export function planAws(inputs: Inputs, addresses: readonly Address[]): Signer | undefined {
  const credentials = readCredentials(inputs);
  const scopeOf = planScope(inputs, addresses);
  if (!credentials || !scopeOf) return undefined;
  for (const address of addresses) if (isS3(scopeOf(address).service)) reviewKey(inputs, address);
  return { purpose: 'access', sign: (request) => sign(request, scopeOf(request.address), credentials) };
}

/** With this header, the user asks for a signature that leaves the body out. */
export function asksForUnsignedPayload([name, value]: Header): boolean {
  return name.toLowerCase() === 'x-amz-content-sha256' && value.toUpperCase() === UNSIGNED_PAYLOAD;
}

/** Looks for a path that would address another object than the one that it seems to name. */
function reviewKey(inputs: Inputs, { hostname, path, typedPath }: Address): void {
  if (typedPath !== undefined) {
    inputs.fault(
      'url',
      'Its path has a "." or ".." segment, which a URL drops but an S3 key keeps, so it could mean either of two objects. Remove the segment, or write each of its dots as %2E to keep it.',
    );
  }
  const plus =
    'S3 reads a + in a key as a space, and stores the object under that name. Write %2B for a plus, or %20 for a space.';
  const storesPlus = inputs.get('method') === 'PUT' && isAwsHost(hostname) && /^[^?]*\+/.test(path);
  if (storesPlus && !inputs.warnings.some((warning) => warning.endsWith(plus))) inputs.warn('url', plus);
}

function readCredentials(inputs: Inputs): Credentials | undefined {
  const read = (name: string, isRequired: boolean): string | undefined => {
    const value = inputs.env[name]?.trim();
    if (!value) {
      const advice = "Set it in the step's env, or run aws-actions/configure-aws-credentials first.";
      return isRequired
        ? inputs.fault('sign', `aws-sigv4 needs ${name}, which is empty. ${advice}`)
        : undefined;
    }
    inputs.secrets.mask(value);
    if (/^[ -~]+$/.test(value)) return value;
    return inputs.fault('sign', `${name} has a line break or a character outside ASCII. Copy it again.`);
  };
  const accessKeyId = read('AWS_ACCESS_KEY_ID', true);
  const secretAccessKey = read('AWS_SECRET_ACCESS_KEY', true);
  const sessionToken = read('AWS_SESSION_TOKEN', false);
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

function parseName(text: string | undefined, subject: string, example: string): string | undefined {
  if (text === undefined || /^[\w.-]+$/.test(text)) return text?.toLowerCase();
  throw new InputFault(`${subject} is not a name that AWS uses. Write it like ${example}.`);
}

/** The inputs win over the host name, and the host name over the environment. */
function planScope(inputs: Inputs, addresses: readonly Address[]): ((to: Address) => Scope) | undefined {
  const { AWS_REGION, AWS_DEFAULT_REGION } = inputs.env;
  const usualRegion = AWS_REGION?.trim() || AWS_DEFAULT_REGION?.trim() || undefined;
  const given = {
    service: inputs.check('aws-service', () => parseName(inputs.get('aws-service'), 'It', 'execute-api')),
    region: inputs.check('aws-region', () => parseName(inputs.get('aws-region'), 'It', 'eu-west-1')),
  };
  const named = ({ hostname }: Address): Partial<Scope> => {
    const host = scopeOfHost(hostname);
    return {
      service: given.service ? spellService(given.service) : host.service,
      region: given.region ?? host.region,
    };
  };
  const regionElse = (service: string | undefined): string => {
    const region = parseName(usualRegion, 'The region in the environment', 'eu-west-1');
    if (region !== undefined || service === 's3') return region ?? HOME_REGION;
    throw new InputFault('Neither the host name nor AWS_REGION tells the region. Set it, as in eu-west-1.');
  };

  const scopes = new Map<string, Scope>();
  for (const address of addresses) {
    const { service, region: namedRegion } = named(address);
    if (service === undefined && !inputs.has('aws-service')) {
      inputs.fault(
        'aws-service',
        'The host name does not tell the service. Set it, as in execute-api or s3.',
      );
    }
    if (namedRegion === undefined && inputs.has('aws-region')) continue;
    const region =
      namedRegion ?? inputs.check('aws-region', () => regionElse(scopeOfHost(address.hostname).service));
    if (service && region) scopes.set(address.hostname, { service, region });
  }
  const [first] = scopes.values();
  if (!first) return undefined;
  return (to) => {
    // A redirect may lead to a trusted host that is no target, such as a bucket's own region.
    const { service = first.service, region = first.region } = scopes.get(to.hostname) ?? named(to);
    return { service, region };
  };
}

async function hashPayload({ headers, payload }: Signable, { service }: Scope): Promise<string> {
  // VPC Lattice takes no other kind of signature.
  if (service === 'vpc-lattice-svcs' || headers.some(asksForUnsignedPayload)) return UNSIGNED_PAYLOAD;
  const hash = createHash('sha256');
  for await (const chunk of payload?.chunks() ?? []) hash.update(chunk);
  return hash.digest('hex');
}

/** Amazon's S3 reads a `+` in a key as a space. To other stores, such as MinIO, it is a plus. */
function pathAsRead({ hostname, path }: Address, { service }: Scope): string {
  if (!isS3(service) || isAwsHost(hostname)) return path;
  return path.replace(/^[^?]*/, (key) => key.replaceAll('+', '%2B'));
}

async function sign(request: Signable, scope: Scope, credentials: Credentials): Promise<Signature> {
  const payloadHash = await hashPayload(request, scope);
  const datetime = new Date(request.now).toISOString().replace(/[-:]|\.\d+/g, '');
  const added: Header[] = [
    ['X-Amz-Date', datetime],
    ['X-Amz-Content-Sha256', payloadHash],
  ];
  if (credentials.sessionToken) added.push(['X-Amz-Security-Token', credentials.sessionToken]);

  const headers = signableHeaders(withDefaults(request.headers, added));
  const signer = new aws4.RequestSigner({ ...scope, headers: Object.fromEntries(headers) }, credentials);
  signer.datetime = datetime;
  const names = signer.signedHeaders();
  const headerLines = names.split(';').map((name) => `${name}:${headers.get(name)}\n`);
  const target = canonicalTarget(pathAsRead(request.address, scope), scope.service);
  // aws4 would sign a URL that it has rewritten, and throws on a stray %. The URL is sent as typed, so this method of
  // aws4's is replaced by one that signs exactly that.
  signer.canonicalString = () =>
    [request.method, ...target, headerLines.join(''), names, payloadHash].join('\n');
  return { headers: [...added, ['Authorization', signer.authHeader()]], secrets: [signer.signature()] };
}
