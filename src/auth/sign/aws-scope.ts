/** Whom a SigV4 signature is for. */
export interface Scope {
  readonly service: string;
  readonly region: string;
}

export const HOME_REGION = 'us-east-1';

const AWS_DOMAIN = /\.(amazonaws\.com(\.cn)?|on\.aws|api\.aws)\.?$/;
const REGION = /^[a-z]{2,4}(-[a-z]+){1,2}-\d+$/;
const LABELS_OF_VARIANTS = /^(dualstack|vpce|fips)$/;

/**
 * Where the name that is signed is not the last label before the region. A pattern is held against the last labels, and
 * the first that matches wins. The names are those in the endpoint rules of AWS's SDKs.
 */
const SIGNING_NAMES = Object.entries({
  'agreement-marketplace|(catalog|deployment|discovery|entitlement|metering|reporting)[.-]marketplace':
    'aws-marketplace',
  aos: 'es',
  appconfigdata: 'appconfig',
  appstream2: 'appstream',
  'appsync-api': 'appsync',
  'aps-workspaces': 'aps',
  'arc-recovery-control-config': 'route53-recovery-control-config',
  'arc-region-switch-control-plane': 'arc-region-switch',
  'bedrock(-agent|-data-automation)?(-runtime)?': 'bedrock',
  'bedrock-agentcore-control': 'bedrock-agentcore',
  'cassandra-streams': 'cassandra',
  '(identity|media-pipelines|meetings|messaging|voice)-chime': 'chime',
  cloudhsmv2: 'cloudhsm',
  cloudsearchdomain: 'cloudsearch',
  'contact-lens': 'connect',
  'participant[.]connect': 'execute-api',
  'data-signer': 'signer',
  efs: 'elasticfilesystem',
  'email|mail-manager': 'ses',
  forecastquery: 'forecast',
  'maps[.]geo': 'geo-maps',
  'places[.]geo': 'geo-places',
  'routes[.]geo': 'geo-routes',
  'greengrass-ats[.]iot': 'greengrass',
  'jobs[.]iot': 'iot-jobs-data',
  'tunneling[.]iot|iot-tunneling': 'IoTSecuredTunneling',
  // An account's own data endpoint has its id in the place of "data".
  '(data|ats|[^.]+-ats|[a-z0-9]{13,14})[.]iot': 'iotdata',
  'data[.]iotevents': 'ioteventsdata',
  ivsrealtime: 'ivs',
  'kafka-api': 'kafka',
  'lambda-url': 'lambda',
  '(models|runtime)-v2-lex': 'lex',
  'memory-db': 'memorydb',
  'migrationhub-config': 'mgh',
  'mturk-requester-sandbox': 'mturk-requester',
  oidc: 'sso-oauth',
  'personalize-(events|runtime)': 'personalize',
  'sms-voice[.]pinpoint': 'sms-voice',
  pinpoint: 'mobiletargeting',
  'portal[.]sso': 'awsssoportal',
  's3-(accelerate|accesspoint|control|external-1)': 's3',
  'servicecatalog-appregistry': 'servicecatalog',
  'streams-dynamodb': 'dynamodb',
  'timestream-(ingest|query)': 'timestream',
});

export function isAwsHost(hostname: string): boolean {
  return AWS_DOMAIN.test(hostname);
}

/** Signing names are in lower case, but for one. */
export function spellService(name: string): string {
  return SIGNING_NAMES.find(([, service]) => service.toLowerCase() === name)?.[1] ?? name;
}

function signingName(labels: readonly string[]): string {
  const plain = labels.map((label) => label.replace(/-fips$/, ''));
  const row = SIGNING_NAMES.find(([pattern]) => new RegExp(`(^|[.])(${pattern})$`).test(plain.join('.')));
  return row?.[1] ?? plain.at(-1) ?? '';
}

/** As much as a host name tells. It is read from the right, because a bucket's name may look like anything. */
export function scopeOfHost(hostname: string): Partial<Scope> {
  if (!isAwsHost(hostname)) return {};
  const labels = hostname
    .replace(AWS_DOMAIN, '')
    .split('.')
    .filter((label) => !LABELS_OF_VARIANTS.test(label));
  const [last = '', before] = labels.toReversed();
  if (REGION.test(last))
    return before ? { service: signingName(labels.slice(0, -1)), region: last } : { region: last };
  // These put their region first.
  if (/^(es|aoss|neptune-graph)$/.test(last) && before && REGION.test(before))
    return { service: last, region: before };
  if (last.startsWith('s3-') && REGION.test(last.slice(3))) return { service: 's3', region: last.slice(3) };
  const service = signingName([last]);
  if (service === 's3') return { service };
  // A global service such as IAM. Longer names, a load balancer's for one, are not AWS's own APIs.
  if (before === undefined)
    return { service, region: /\.cn\.?$/.test(hostname) ? 'cn-northwest-1' : HOME_REGION };
  return labels.length === 2 && last === 'global'
    ? { service: signingName([before]), region: HOME_REGION }
    : {};
}
