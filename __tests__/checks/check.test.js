import { CERTIFICATE, passes, resultOf } from './criteria.js';

const body = `{
  "state": "live", "v": "1.10", "n": 1.10, "count": "12", "up": true, "none": null, "empty": "",
  "id": 9007199254740993, "odd key": "a, b", "x-y": 1, "tags": ["a", 2, true], "errors": [], "meta": {"a": 1, "b": [2]},
  "pods": [{"name": "a", "ready": true, "errors": []}, {"name": "b", "ready": false, "errors": [1]}], "rows": [[1, 2, 3]]
}`;
const reply = {
  body,
  certificate: CERTIFICATE,
  headers: [
    ['Content-Type', 'application/json'],
    ['Vary', 'Accept'],
    ['vary', 'Origin'],
    ['ETag', '"abc"'],
    ['X-Runtime', '0.25'],
  ],
};

const lines = (text) => text.trim().split(/\n\s*/);

test.each(
  lines(String.raw`
    $.state == live
    $.state==live
    $.state == "live"
    $.state == 'live'
    $.state != dead
    $.state NOT IN failed, cancelled
    $.state in [queued, "live"]
    $.state starts-with li
    $.state ends-with ve
    $.state contains iv
    $.state matches /^LIVE$/i
    $.state matches ^l.ve$
    $.state matches "\blive\b"
    $.v == 1.10
    $.n == 1.1
    $.n == 11e-1
    $.n matches /^1\.10$/
    $.count > 9
    $.up == true
    $.up == True
    $.none == null
    $.none exists
    $.empty == ""
    $.id == 9007199254740993
    $.id > 9007199254740992
    $['odd key'] in "a, b", c
    $.x-y <= 1
    $.tags contains 2
    $.tags not contains "2"
    $.tags[-1] == true
    $.tags count == 3
    $.errors == []
    $.meta == {"b": [2.0], "a": 1}
    $.missing not exists
    $.missing count == 0
    $.constructor not exists
    $.tags.length not exists
    $.pods[*].name in a, b
    $.pods[?@.name == 'a'].ready == true
    $.pods[?@.name == 'a'].errors count == 0
    $.pods[?@.name == "] =="] not exists
    $.pods[?@.ready == false] count == 1
    $.rows[*] count == 1
    $..name count == 2
    status == 200
    Status == 2XX
    status in 404, 200-204
    status < 400
    status != 5xx
    header content-type starts-with application/json
    header VARY == Accept, Origin
    header vary count == 2
    header etag == '"abc"'
    header x-runtime < 0.5
    header x-missing not exists
    url ends-with /health
    size < 1kB
    size > 100
    time.ttfb < 500ms
    time.total >= 1.5s
    time.tls not exists
    cert.days-left >= 30
    cert.days-left > 14 days
    cert.subject == CN=app.example.com
    cert.issuer contains Example CA
    cert.names contains app.EXAMPLE.com
    cert.names count == 2
    cert.fingerprint == ${'ab'.repeat(32)}
    cert.fingerprint starts-with ab:ab
    tls.version == TLSv1.3
    tls.version >= 1.2
  `),
)('%s holds, and so passes as an expect and fires as an abort-if', async (check) => {
  expect(await passes(check, reply)).toBe(true);
  expect((await resultOf({ 'abort-if': check }, reply)).passed).toBe(false);
});

test.each(
  lines(String.raw`
    $.state == Live
    $.state != live
    $.state not matches /live/
    $.state < 5
    $.state not < 5
    $.v == 1.1
    $.v >= 1.1
    $.n == "1.10"
    $.up == "true"
    $.up == 1
    $.none == ""
    $.none < 1
    $.none not contains x
    $.empty == 0
    $.empty < 1
    $.id == 9007199254740992
    $.tags == a
    $.tags not matches /z/
    $.errors != []
    $.errors == {}
    $.meta not contains z
    $.missing exists
    $.missing != x
    $.missing not in a, b
    $.missing not contains x
    $.pods[?@.name == 'z'].ready == true
    status == 3xx
    status not in 2xx
    header x-missing != x
    size >= 1MB
    time.ttfb < 120ms
    time.tls < 1s
    cert.days-left > 30
    cert.names contains example.com
    tls.version < 1.3
    sha256 == ${'0'.repeat(64)}
  `),
)('%s does not hold, and so fails as an expect and is quiet as an abort-if', async (check) => {
  expect(await passes(check, reply)).toBe(false);
  expect((await resultOf({ 'abort-if': check }, reply)).passed).toBe(true);
});

test('with several matches expect needs all and abort-if any, and the result names the one', async () => {
  const named = { passed: false, found: 'false', note: 'match 2 of 2' };
  expect(await resultOf({ expect: '$.pods[*].ready == true' }, reply)).toMatchObject(named);
  expect(await resultOf({ expect: '$.pods[*].ready not == false' }, reply)).toMatchObject(named);
  expect(await resultOf({ 'abort-if': '$.pods[*].ready == false' }, reply)).toMatchObject(named);
  expect(await passes('$.pods[*].errors count == 0', reply)).toBe(false);
});

test.each(['$.a == 1', '$.a not exists', '$.a count == 0', '$..a not exists'])(
  'a body that is not JSON fails %s and fires no abort-if',
  async (check) => {
    for (const body of ['<html>', '', '{"a": 1']) {
      const note = 'the body is not JSON';
      expect(await resultOf({ expect: check }, { body })).toMatchObject({ passed: false, note });
      expect(await resultOf({ 'abort-if': check }, { body })).toMatchObject({ passed: true, note });
    }
  },
);

test.each([
  ['body == ok', 'ok\n', true],
  ['body == ok', 'ok\r\n', true],
  ['body != ok', 'ok\n', false],
  ['body == "ok\\n"', 'ok\n', true],
  ['body contains "ok\\n"', 'okay\n', false],
  ['body ends-with ok', 'all ok\n', true],
  ['body matches /^ok$/', 'ok\n', true],
  ['body > 41', '42\n', true],
  ['body == ok', 'ok\nbut not quite\n', false],
  ['$ == null', 'null', true],
  ['$.a == 1', '\ufeff{"a": 1}', true],
  ['sha256 == sha256:E3B0C44298FC1C149AFBF4C8996FB92427AE41E4649B934CA495991B7852B855', '', true],
])('%s on the body %j gives %s', async (check, body, passed) => {
  expect(await passes(check, { body })).toBe(passed);
});

test.each([
  ['$.state == dead', { found: '"live"' }],
  ['$.n == 2', { found: '1.10' }],
  ['$.meta == 2', { found: '{"a":1,"b":[2]}' }],
  ['$.state > 2', { found: '"live"', note: 'it is not a number' }],
  ['$.missing == 2', { note: 'nothing is there' }],
  ['time.ttfb < 1ms', { found: '120.3ms', volatile: true }],
  ['size == 1', { found: `${body.length} bytes` }],
])('the failure of %s tells what was found', async (source, details) => {
  expect(await resultOf({ expect: source }, reply)).toEqual({
    input: 'expect',
    source,
    passed: false,
    ...details,
  });
});

test.each([
  'url == x',
  'header Location == x',
  'header set-cookie == x',
  '$.token exists',
  'body contains s3',
])('%s does not show what it found', async (check) => {
  const headers = ['location', 'set-cookie'].map((name) => [name, 's3cret']);
  const result = await resultOf(
    { expect: check },
    { body: { token: 's3cret' }, url: 'http://s3cret', headers },
  );
  expect(JSON.stringify(result)).not.toContain('s3cret');
});

test('a large found value keeps its first 64 KiB and not much more', async () => {
  const large = Array(100_000).fill('abcdefgh');
  const { found } = await resultOf({ expect: '$ == 1' }, { body: large });
  expect(found.slice(0, 65_536)).toBe(JSON.stringify(large).slice(0, 65_536));
  expect(found.length).toBeLessThan(70_000);
});

test.each([
  ['zstd', undefined, 'the body is compressed with zstd, which is not supported'],
  ['gzip', 'gzip', 'the body is compressed with gzip, and was not decompressed'],
  ['odd', 'odd', 'the body is compressed with an unknown coding, and was not decompressed'],
  ['zstd', '', undefined],
  ['gzip', undefined, undefined],
])('a body in %s, of which %j is not decoded, has the note %j', async (coding, undecodedCoding, note) => {
  const headers = [['Content-Encoding', coding]];
  const result = await resultOf({ expect: 'body not contains x' }, { headers, undecodedCoding });
  expect([result.passed, result.note]).toEqual([note === undefined, note]);
});
