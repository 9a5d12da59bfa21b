import { faultOf, sent } from './bodies.js';

const FORM = 'application/x-www-form-urlencoded';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const sentFile = (content, raw, options) =>
  sent({ 'body-file': 'a.json', ...raw }, { files: { 'a.json': content }, ...options });

test.each([
  ['\ufeff{}', /byte-order mark/],
  [utf16('\ufeff{}'), /UTF-16/],
  [utf16('{}'), /UTF-16/],
  ['[1,]', /trailing comma/],
  ['["a\nb"]', /raw line break/],
  ['{}\u00a0', /is converted/],
  ['# note\n{"a": 1}', /is converted/],
  ['a: 1', /is converted/],
  ['a: 1', /not an encoded form/, FORM],
])('a changed file is said to be so, and raw keeps it (%#)', async (content, cause, type = undefined) => {
  const { warnings } = await sentFile(content, {}, { type });
  expect(warnings).toEqual([expect.stringMatching(cause)]);
  expect(warnings[0]).toContain('"body-mode: raw"');
  const raw = await sentFile(content, { 'body-mode': 'raw' }, { type });
  expect([raw.bytes, raw.warnings]).toEqual([Buffer.from(content), []]);
});

test.each([
  [' {"a": 1}\r\n', {}, {}],
  ['{"a": "${V}"}\n', {}, { env: { V: '"' } }],
  ['a=1&b=${V}\n', {}, { type: FORM, env: { V: '&' } }],
  ['a: 1', { 'body-mode': 'json' }, {}],
  ['a: 1', { 'body-mode': 'form' }, {}],
])('%j with %j is changed only as asked, and gets no warning', async (content, raw, options) => {
  expect((await sentFile(content, raw, options)).warnings).toEqual([]);
});

test.each(['// note\n{}', '{} // note', 'a: b: c', '', Buffer.from('"é"', 'latin1')])(
  'the refusal of %j names the way out once',
  async (content) => {
    const fault = await faultOf({ 'body-file': 'a.json' }, { files: { 'a.json': content } });
    expect(fault.match(/body-mode: raw/g)).toHaveLength(1);
  },
);

describe('an upload to an object store', () => {
  const sign = 'aws-sigv4';
  const presigned = (service) =>
    `https://a.test/k?X-Amz-Credential=A%2F20260101%2Fauto%2F${service}%2Faws4_request&X-Amz-Signature=0`;
  const s3 = { url: 'https://bucket.s3.amazonaws.com/k', sign };

  test.each([
    s3,
    { url: 'https://s3.dualstack.eu-west-1.amazonaws.com/bucket/k', sign },
    { url: 'https://bucket.s3-us-west-2.amazonaws.com/k', sign },
    { url: 'http://minio:9000/bucket/k', sign: 'AWS-SigV4', 'aws-service': 'S3' },
    { url: presigned('s3') },
    { url: 'https://a.test/k?AWSAccessKeyId=A&Expires=1&Signature=0' },
    { url: 'https://a.test/k?X-Goog-Signature=0' },
  ])('by %j goes as it is', async (raw) => {
    for (const content of ['\ufeff[1,]', '// note\n{}', '', utf16('{}')]) {
      const body = await sentFile(content, raw);
      expect(body).toMatchObject({
        bytes: Buffer.from(content),
        contentType: 'application/json',
        warnings: [],
      });
    }
    expect(await sent({ ...raw, body: '[1,]\n' })).toMatchObject({
      text: '[1,]\n',
      contentType: 'application/json',
    });
  });

  test.each([
    { url: 'https://s3.execute-api.eu-west-1.amazonaws.com/k', sign },
    { url: presigned('lambda') },
    { url: 'https://a.test/?Action=Send&AWSAccessKeyId=A' },
    { ...s3, 'body-mode': 'json' },
  ])('is not what %j asks for', async (raw) => {
    expect((await sentFile('[1,]', raw)).text).toBe('[1]');
  });

  test('is expanded only if the file itself holds a variable', async () => {
    const [raw, env] = [{ url: '${U}' }, { U: presigned('s3'), V: '"' }];
    expect((await sentFile('\ufeff[1,]', raw, { env })).text).toBe('\ufeff[1,]');
    expect((await sentFile(utf16('["${V}"]'), raw, { env })).text).toBe('["\\""]');
  });
});
