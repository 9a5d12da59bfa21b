import fc from 'fast-check';
import { holds } from '../support/property.js';
import { factsOf, passes, plan, resultOf } from './criteria.js';

const reply = { body: { n: 1, s: 'a || b', t: "it's", u: 'x||y', list: [{ n: 1 }], 'a || b': 1 } };

const CHECKS = [
  ['$.n == 1', true],
  ['$.n == 2', false],
  ['$.n exists', true],
  ['$.gone exists', false],
  ['$.s == "a || b"', true],
  ["$.s != 'a || b'", false],
  ['$.s == "a \\" || b"', false],
  ['$.s in x, "a || b"', true],
  ["$.s in ['c || d', e]", false],
  ["$.t == it's", true],
  ['$.u == x||y', true],
  ['$.s matches /a \\|\\| b/', true],
  ['$.s matches /^[ || ]$/', false],
  ['$.s matches /^(x/ || y)$/i', false],
  ['$.s matches "^(x || y)$"', false],
  ['$.s matches ^a', true],
  ['$.list == [{"n": 2}]', false],
  ['$.list[?@.n == 2 || @.n == 1] count == 1', true],
  ["$['a || b'] > 1", false],
  ['$.n version >= 1', true],
  ['status == 404', false],
];

test('checks joined by || hold when one of them does, whatever their own text has in it', async () => {
  await holds(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...CHECKS), { minLength: 1, maxLength: 4 }),
      fc.constantFrom(' || ', '\t||  '),
      async (checks, joint) => {
        const line = checks.map(([text]) => text).join(joint);
        const holdsOne = checks.some(([, isTrue]) => isTrue);
        expect(await passes(line, reply)).toBe(holdsOne);
        expect((await resultOf({ 'abort-if': line }, reply)).passed).toBe(!holdsOne);
      },
    ),
    1000,
  );
});

test('a || in a variable is text', async () => {
  expect(await passes('$.n == ${V}', reply, { V: '2 || $.n == 1' })).toBe(false);
});

test('a failed line shows what each alternative found', async () => {
  expect(
    await resultOf({ expect: 'status == 404 || $.n == 2 || $.n == 3 || $.gone == 1' }, reply),
  ).toMatchObject({
    found: '200 and 1',
    note: 'nothing is there',
  });
});

test('a limit in one alternative fails an abort-if, and does not pass an expect', async () => {
  const [line, tooLarge] = ['body not contains x || status == 404', { text: async () => undefined }];
  expect((await resultOf({ 'abort-if': line }, tooLarge)).passed).toBe(false);
  expect(await passes(line, tooLarge)).toBe(false);
});

describe.each(['status == 404 || $.state == gone', '$.state == gone || status == 404'])('%s', (line) => {
  test.each([
    [404, '<html>', true],
    [200, { state: 'gone' }, true],
    [200, { state: 'live' }, false],
    [500, { state: 'gone' }, false],
  ])('on a %i with %j is %s', async (status, body, passed) => {
    expect(await passes(line, { status, body })).toBe(passed);
  });

  test.each([
    ['another line', '\nstatus in 404, 410', {}],
    ['the call', '', { hasStatusRule: true }],
  ])('holds on a status that %s allows', async (_name, more, options) => {
    const { criteria } = await plan({ expect: line + more }, {}, options);
    const facts = factsOf({ status: 410, body: { state: 'gone' } });
    expect((await criteria.evaluate(facts, new AbortController().signal)).results[0].passed).toBe(true);
  });
});

test('an abort-if fires by its other half on any status', async () => {
  const raw = { 'abort-if': 'status == 404 || $.n == 1' };
  expect((await resultOf(raw, { ...reply, status: 500 })).passed).toBe(false);
});

test.each([
  ['status == 404', true],
  ['status == 404 || status == 410', true],
  ['status == 404 || $.n == 1', undefined],
])('whether %s is only about the status is %s', async (line, isAboutStatus) => {
  expect((await resultOf({ expect: line }, reply)).isAboutStatus).toBe(isAboutStatus);
});

test.each([
  ['$.a == 1 ||', 'part of the value'],
  ['$.a==1||$.b==2', 'a blank on each side'],
  ['body matches /a || body matches /b/', 'part of the pattern'],
])('%s is one check, with a warning', async (line, advice) => {
  expect(await plan({ expect: line })).toMatchObject({
    faults: [],
    warnings: [expect.stringContaining(advice)],
  });
});

test.each([
  ['$.a == 1 || 2', 'column 13: "2" is not a subject'],
  ['$.a == || $.b == 1', 'column 8: A value is missing'],
  ['$.a || $.b == 1', 'column 5: The operator is missing'],
  ['$.a exists ||', 'takes no value'],
  ['|| $.a == 1', 'is not a subject'],
  ['$.a == 1 || $.b == 2 && $.c == 3', 'one check a line'],
  ['$.a != failed || $.a != canceled', 'always holds'],
  ['status != 500 || $.a == 1 || status not == 503', 'not in a, b'],
])('%s is a fault', async (line, advice) => {
  expect((await plan({ expect: line })).faults).toEqual([expect.stringContaining(advice)]);
});

test.each(['$.a != 1 || $.b != 2', '$.a[*] != 1 || $.a[*] != 2', '$.a != 1 || $.a == 2'])(
  '%s can fail, and is no fault',
  async (line) => {
    expect((await plan({ expect: line })).faults).toEqual([]);
  },
);

test('bars that open a value are text', async () => {
  expect(await passes('body contains || x', { body: 'a || x' })).toBe(true);
});
