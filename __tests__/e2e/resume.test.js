import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runAction } from '../support/run.js';
import { inTurn, serve } from '../support/servers.js';

const [OLD, NEW] = ['a', 'b'].map((seed) =>
  Buffer.from(Array.from({ length: 20_000 }, (_, at) => seed + at).join()),
);
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const V1 = { ETag: '"v1"' };

const startOf = ({ headers }) => Number(/\d+/.exec(headers.range ?? '0')[0]);

/** Sends `file` from where the request asks. `cutAt` ends the connection there. */
const sends =
  (file, headers, { cutAt, ...wrong } = {}) =>
  (request, response) => {
    const from = startOf(request);
    const range = from > 0 && { 'Content-Range': `bytes ${from}-${file.length - 1}/${file.length}` };
    response.writeHead(range ? 206 : 200, {
      'Content-Length': file.length - from,
      ...range,
      ...headers,
      ...(range && wrong),
    });
    if (cutAt) response.write(file.subarray(from, cutAt), () => response.socket.end());
    else response.end(file.subarray(from));
  };

async function download(replies, inputs) {
  const { url, requests } = await serve(inTurn(...replies));
  const run = await runAction({
    url,
    'output-file': 'f',
    'retry-delay': 0,
    extract: 'sum: sha256',
    ...inputs,
  });
  const files = readdirSync(run.cwd);
  const saved = files.includes('f') ? sha256(readFileSync(join(run.cwd, 'f'))) : undefined;
  return { ...run, requests, files, saved, starts: requests.map(startOf) };
}

test.each([
  ['an ETag', V1, '"v1"'],
  ['an old date', { 'Last-Modified': 'Mon, 05 Jan 2015 10:00:00 GMT' }, 'Mon, 05 Jan 2015 10:00:00 GMT'],
])(
  'a download with %s goes on where it was cut, and the checks see all of it',
  async (_, headers, validator) => {
    const replies = [
      sends(OLD, headers, { cutAt: 1000 }),
      sends(OLD, headers, { cutAt: 90_000 }),
      sends(OLD, headers),
    ];
    const run = await download(replies, { expect: `size == ${OLD.length}\nbody starts-with a0,a1` });
    expect([run.starts, run.saved, run.files]).toEqual([[0, 1000, 90_000], sha256(OLD), ['f']]);
    expect(run.requests[1].headers['if-range']).toBe(validator);
    expect(run.outputs).toMatchObject({ 'status-code': '200', sum: sha256(OLD), attempts: '3' });
  },
);

test('an attempt that gets no reply does not lose what was there', async () => {
  const run = await download([
    sends(OLD, V1, { cutAt: 1000 }),
    (_, response) => void response.destroy(),
    sends(OLD, V1),
  ]);
  expect([run.starts, run.saved]).toEqual([[0, 1000, 1000], sha256(OLD)]);
});

test.each([
  ['a 200', { headers: { ETag: '"v2"' }, body: NEW }, [0, 1000]],
  ['a 206 of another version', sends(NEW, { ETag: '"v2"' }), [0, 1000, 0]],
  ['a 206 with no validator', sends(NEW, {}), [0, 1000, 0]],
  [
    'a 206 from another place',
    sends(NEW, V1, { 'Content-Range': `bytes 999-${NEW.length - 1}/${NEW.length}` }),
    [0, 1000, 0],
  ],
  ['a 206 of another size', sends(Buffer.concat([NEW, NEW]), V1), [0, 1000, 0]],
  ['a 416', { status: 416 }, [0, 1000, 0]],
  ['a 503', { status: 503 }, [0, 1000, 0]],
])('%s starts it afresh', async (_, second, starts) => {
  const run = await download([sends(OLD, V1, { cutAt: 1000 }), second, sends(NEW, {})]);
  expect([run.starts, run.saved, run.outputs.sum, run.files]).toEqual([
    starts,
    sha256(NEW),
    sha256(NEW),
    ['f'],
  ]);
});

test.each([
  ['a weak ETag', { ETag: 'W/"v1"', 'Last-Modified': 'Mon, 05 Jan 2015 10:00:00 GMT' }],
  [
    'a date of this very second',
    { 'Last-Modified': 'Mon, 05 Jan 2015 10:00:00 GMT', Date: 'Mon, 05 Jan 2015 10:00:00 GMT' },
  ],
  ['a coding', { ...V1, 'Content-Encoding': 'unknown' }],
  ['no validator', {}],
])('a reply with %s is not continued', async (_, headers) => {
  expect((await download([sends(OLD, headers, { cutAt: 1000 }), sends(OLD, {})])).starts).toEqual([0, 0]);
});

test('a rest that is shorter than announced does not pass, and a failure leaves no file', async () => {
  const range = { 'Content-Range': `bytes 1000-${OLD.length - 1}/${OLD.length}` };
  const short = { status: 206, headers: { ...V1, ...range }, body: 'short' };
  expect(await download([sends(OLD, V1, { cutAt: 1000 }), short], { retries: 1 })).toMatchObject({
    code: 1,
    files: [],
  });
  expect(await download([sends(OLD, V1, { cutAt: 1000 })], { retries: 0 })).toMatchObject({
    code: 1,
    files: [],
  });
});
