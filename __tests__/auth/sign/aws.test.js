import aws4 from 'aws4';
import fc from 'fast-check';
import { canonicalTarget, signableHeaders } from '../../../src/auth/sign/aws-canonical.ts';
import { scopeOfHost } from '../../../src/auth/sign/aws-scope.ts';
import { parseUrl } from '../../../src/request/address.ts';
import { holds, textOf } from '../../support/property.js';
import { addressOf, AWS_ENV, BODY, plan, signed } from './fixtures.js';
import { awsAccepts } from './judges.js';

const raw = { sign: 'aws-sigv4' };
const API = 'abc123.execute-api.eu-west-1.amazonaws.com';
const BUCKET = 'site.s3.eu-west-1.amazonaws.com';

async function requestTo(host, url, { env = AWS_ENV, headers = [] } = {}) {
  const { sent } = await signed(raw, { env, headers, body: BODY, address: addressOf(host, url) });
  const own = Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]));
  return { method: 'POST', url, body: BODY, headers: { host, ...own, ...sent } };
}

test("gives the signature of the listing example in S3's reference", async () => {
  const { sent, secrets } = await signed(raw, {
    env: {
      AWS_ACCESS_KEY_ID: 'AKIAIOSFODNN7EXAMPLE',
      AWS_SECRET_ACCESS_KEY: 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY',
    },
    method: 'GET',
    address: addressOf('examplebucket.s3.amazonaws.com', '/?max-keys=2&prefix=J'),
    now: Date.parse('2013-05-24T00:00:00Z'),
  });
  const signature = '34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7';
  expect(sent.authorization).toContain(`Signature=${signature}`);
  expect(secrets).toEqual([signature]);
});

describe("the AWS SDK's signer", () => {
  const scope = { service: 'execute-api', region: 'eu-west-1' };

  test('agrees, but not with a wrong key, a changed body or a changed header', async () => {
    const env = { ...AWS_ENV, AWS_SESSION_TOKEN: 'session/token==' };
    const request = await requestTo(API, '/prod', { env, headers: [['X-Note', 'a   b']] });
    expect(request.headers['x-amz-security-token']).toBe(env.AWS_SESSION_TOKEN);
    expect(await awsAccepts(env, scope, request)).toBe(true);
    expect(await awsAccepts({ ...env, AWS_SECRET_ACCESS_KEY: 'other' }, scope, request)).toBe(false);
    expect(await awsAccepts(env, scope, { ...request, body: `${BODY} ` })).toBe(false);
    const headers = { ...request.headers, 'x-note': 'c' };
    expect(await awsAccepts(env, scope, { ...request, headers })).toBe(false);
  });

  test.each([
    [API, '/a%20b/%E6%9D%B1/c:d@e+f'],
    [API, '//a/./b/../c//'],
    [API, '/a[0]|%2f/100%?x=%'],
    [API, '/?b=2&a=z&a=y&a-b=1&flag&c=d=e&s=a+b%2Bc&%C3%A9=*&&'],
    [BUCKET, '/a%20b//../%E6%9D%B1%24.txt?tag=b&tag=a&acl'],
  ])('agrees on %s%s', async (host, url) => {
    const service = host === API ? 'execute-api' : 's3';
    expect(await awsAccepts(AWS_ENV, { ...scope, service }, await requestTo(host, url))).toBe(true);
  });

  test('agrees on any path and query', () => {
    const pieces = ['/', '.', 'a', 'B', '%20', '%2F', '%c3%a9', '+', '=', '&', '?', '*', "'", '~', '[', ':'];
    const urls = fc.array(fc.constantFrom(...pieces)).map((parts) => `/${parts.join('')}`);
    return holds(
      fc.asyncProperty(urls, async (url) => awsAccepts(AWS_ENV, scope, await requestTo(API, url))),
    );
  });
});

describe('the canonical request', () => {
  test("encodes S3's key once, however it was typed, and leaves its dots and slashes", () => {
    expect(canonicalTarget('/a$b/../%7e%c3%a9//c+d%2B%FF%', 's3')[0]).toBe(
      '/a%24b/../~%C3%A9//c%20d%2B%FF%25',
    );
  });

  test('holds only what AWS allows, for any target', () =>
    holds(
      fc.property(
        textOf('/', '%', '%2', '%ff', '?', '&', '=', '..'),
        fc.constantFrom('s3', 'es'),
        (text, service) =>
          canonicalTarget(`/${text}`, service).every((part) => /^([\w.~/=&-]|%[\dA-F]{2})*$/.test(part)),
      ),
    ));

  test('has repeated and non-ASCII headers only where AWS insists', () => {
    const headers = [
      ...['X-Tag', 'X-Amz-Meta-Tag'].flatMap((name) => [
        [name, 'b'],
        [name.toLowerCase(), 'a \t a'],
      ]),
      ...['X-Name', 'X-Amz-Meta-Name'].map((name) => [name, 'é\u00a0é']),
      ['Proxy-Authorization', 'x'],
      ['Content-Type', 'text/plain'],
    ];
    expect(Object.fromEntries(signableHeaders(headers))).toEqual({
      'x-amz-meta-tag': 'b,a a',
      'x-amz-meta-name': 'é\u00a0é',
      'content-type': 'text/plain',
    });
  });
});

test.each([
  [API, 'execute-api', 'eu-west-1'],
  ['abc.lambda-url.ap-southeast-2.on.aws', 'lambda', 'ap-southeast-2'],
  ['lambda.us-gov-west-1.api.aws', 'lambda', 'us-gov-west-1'],
  ['vpce-1-a.execute-api.us-east-2.vpce.amazonaws.com', 'execute-api', 'us-east-2'],
  ['my.site.s3.dualstack.eu-north-1.amazonaws.com', 's3', 'eu-north-1'],
  ['s3-fips.us-east-2.amazonaws.com', 's3', 'us-east-2'],
  ['site.s3-us-west-2.amazonaws.com', 's3', 'us-west-2'],
  ['site.s3.cn-north-1.amazonaws.com.cn', 's3', 'cn-north-1'],
  ['my-site-1.s3.amazonaws.com', 's3', undefined],
  ['search-logs-abc.eu-west-1.es.amazonaws.com', 'es', 'eu-west-1'],
  ['abc.appsync-api.eu-west-1.amazonaws.com', 'appsync', 'eu-west-1'],
  ['data-ats.iot.eu-west-1.amazonaws.com', 'iotdata', 'eu-west-1'],
  ['a1b2c3d4e5f6g7-ats.iot.eu-west-1.amazonaws.com', 'iotdata', 'eu-west-1'],
  ['data.jobs.iot-fips.us-east-2.amazonaws.com', 'iot-jobs-data', 'us-east-2'],
  ['iot.eu-west-1.amazonaws.com', 'iot', 'eu-west-1'],
  ['api.tunneling.iot.eu-west-1.amazonaws.com', 'IoTSecuredTunneling', 'eu-west-1'],
  ['appconfigdata.eu-west-1.amazonaws.com', 'appconfig', 'eu-west-1'],
  ['metering.marketplace.eu-west-1.amazonaws.com', 'aws-marketplace', 'eu-west-1'],
  ['runtime.sagemaker.eu-west-1.amazonaws.com', 'sagemaker', 'eu-west-1'],
  ['email.s3.eu-west-1.amazonaws.com', 's3', 'eu-west-1'],
  ['svc-1.7d6.vpc-lattice-svcs.us-west-2.on.aws', 'vpc-lattice-svcs', 'us-west-2'],
  ['cloudfront.global.api.aws', 'cloudfront', 'us-east-1'],
  ['route53.amazonaws.com.cn', 'route53', 'cn-northwest-1'],
  ['iam.amazonaws.com', 'iam', 'us-east-1'],
  ['web-1.eu-west-1.elb.amazonaws.com', undefined, undefined],
  ['s3.eu-west-1.amazonaws.com.example.test', undefined, undefined],
])('%s is the service %s in the region %s', (host, service, region) => {
  expect(scopeOfHost(host)).toEqual({ service, region });
});

describe('the scope', () => {
  const env = { ...AWS_ENV, AWS_REGION: 'sa-east-1' };

  test.each([
    ['the host before the environment', {}, API, 'eu-west-1/execute-api'],
    ['the inputs before the host', { 'aws-service': 'ES', 'aws-region': 'auto' }, API, 'auto/es'],
    ['the environment where the host is silent', { 'aws-service': 'lambda' }, 'a.test', 'sa-east-1/lambda'],
    ["the environment for S3's global host", {}, 'site.s3.amazonaws.com', 'sa-east-1/s3'],
  ])('comes from %s', async (_, inputs, host, scope) => {
    const { sent } = await signed({ ...raw, ...inputs }, { env, address: addressOf(host) });
    expect(sent.authorization).toContain(`/${scope}/aws4_request`);
  });

  test.each([
    ['site.s3.us-west-2.amazonaws.com', 'us-west-2/s3'],
    ['a.test', 'eu-west-1/s3'],
  ])('after a redirect to %s is %s', async (host, scope) => {
    const { sent } = await signed(raw, { env, addresses: [addressOf(BUCKET)], address: addressOf(host) });
    expect(sent.authorization).toContain(`/${scope}/aws4_request`);
  });
});

test('all that is missing is named at once, and the host is not', async () => {
  const { faults } = await plan(raw, { addresses: [addressOf(API), addressOf('private.test')] });
  expect(faults).toEqual(
    [/AWS_ACCESS_KEY_ID/, /AWS_SECRET_ACCESS_KEY/, /^aws-service:/, /^aws-region:/].map(
      expect.stringMatching,
    ),
  );
  expect(faults.join()).not.toContain('private');
});

test('credentials are masked, and nothing in them or in the region can start another header', async () => {
  const env = { ...AWS_ENV, AWS_SESSION_TOKEN: 'one\r\nX-Evil: 1' };
  const { faults, masked } = await plan(
    { ...raw, 'aws-region': 'a\nb' },
    { env, addresses: [addressOf(API)] },
  );
  expect(masked).toEqual(Object.values(env));
  expect(faults).toEqual(
    [/^sign: AWS_SESSION_TOKEN has a line break/, /^aws-region:/].map(expect.stringMatching),
  );
});

test("the canonical request that is signed is Hookline's own, which replaces a method of aws4", async () => {
  // Left to itself, aws4 signs only the first value of a repeated parameter for S3.
  const url = '/key?tag=b&tag=a';
  const own = new aws4.RequestSigner({ host: BUCKET, path: url }, { accessKeyId: 'a', secretAccessKey: 'b' });
  expect(own.canonicalString()).toContain('\ntag=b\n');
  const scope = { service: 's3', region: 'eu-west-1' };
  expect(await awsAccepts(AWS_ENV, scope, await requestTo(BUCKET, url))).toBe(true);
});

test('the one signing name with capitals keeps them in aws-service', async () => {
  const inputs = { ...raw, 'aws-service': 'IoTSecuredTunneling', 'aws-region': 'eu-west-1' };
  expect((await signed(inputs, { env: AWS_ENV })).sent.authorization).toContain('/IoTSecuredTunneling/');
});

describe('an unsigned payload', () => {
  const signatureOf = async (body, options) =>
    (await signed(raw, { env: AWS_ENV, now: 0, body, ...options })).sent;

  test.each([
    ['asked for', { address: addressOf(API), headers: [['x-amz-content-sha256', 'unsigned-payload']] }],
    ['for VPC Lattice', { address: addressOf('svc-1.7d6.vpc-lattice-svcs.us-west-2.on.aws') }],
  ])('leaves the body out of the signature when %s', async (_, options) => {
    const sent = await signatureOf('one', options);
    expect(sent['x-amz-content-sha256']).toBe('UNSIGNED-PAYLOAD');
    expect(await signatureOf('two', options)).toEqual(sent);
  });

  test('is the only value that headers may give the hash', async () => {
    const headers = [['X-Amz-Content-Sha256', 'abc']];
    const { faults } = await plan(raw, { env: AWS_ENV, headers, addresses: [addressOf(API)] });
    expect(faults).toEqual([expect.stringMatching(/^headers: It sets X-Amz-Content-Sha256/)]);
  });
});

describe('a path that may mean another object', () => {
  const planned = (method, ...urls) =>
    plan(
      { ...raw, method },
      { env: AWS_ENV, addresses: urls.map((url) => parseUrl(`https://${url}`, 'It').address) },
    );

  test.each(['/a/./b', '/a/../b', '/a/.'])(
    '%s is refused for S3, and not for another service',
    async (path) => {
      expect((await planned('PUT', BUCKET + path)).faults).toEqual([
        expect.stringMatching(/^url: .*S3 key.*%2E/),
      ]);
      expect((await planned('PUT', API + path)).faults).toEqual([]);
    },
  );

  test('an upload to Amazon with a + in its key gets one warning', async () => {
    const { warnings } = await planned('PUT', `${BUCKET}/1.0+7.zip`, `${BUCKET}/a+b`);
    expect(warnings).toEqual([expect.stringMatching(/^url: S3 reads a \+ in a key as a space.*%2B/)]);
    expect((await planned('GET', `${BUCKET}/a+b`)).warnings).toEqual([]);
    expect((await planned('PUT', `${BUCKET}/a%2Bb?x=a+b`, `${API}/a+b`)).warnings).toEqual([]);
  });
});
