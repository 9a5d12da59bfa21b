import fc from 'fast-check';
import { InputFault } from '../../src/inputs/fault.ts';
import { suggestInput } from '../../src/inputs/unknown-names.ts';
import { parsePairs } from '../../src/inputs/pairs.ts';
import { lists, parseExpectStatus, parseFailOnStatus, parseRetryOn } from '../../src/inputs/statuses.ts';
import { INPUTS } from '../../src/inputs/table.ts';
import { liftable, parseBoolean, parseDuration, parseList, parseSize } from '../../src/inputs/values.ts';
import { parseUrl } from '../../src/request/address.ts';
import { holds, textOf } from '../support/property.js';

const entries = (text, ...rest) => parsePairs(text, ...rest).map(({ name, value }) => [name, value]);

test.each([
  ['500ms', 500],
  ['1.5s', 1500],
  ['2M', 120_000],
  ['1m30s', 90_000],
  ['1h 5 min', 3_900_000],
  ['30 seconds', 30_000],
  ['999', 999_000],
  ['0', 0],
])('the duration %s is %d ms', (text, ms) => expect(parseDuration(text)).toBe(ms));

test.each(['soon', '-1s', '1,5s', '1m30', '5 parsecs', 's'])('%s is no duration', (text) => {
  expect(() => parseDuration(text)).toThrow(/not a duration/);
});

test('a bare number of 1000 or more is ambiguous, and the fault shows both ways to write it', () => {
  expect(() => parseDuration('5000')).toThrow(/5000ms or 5000s/);
});

test.each([
  ['512', 512],
  ['64kB', 64_000],
  ['10 mb', 10_000_000],
  ['1GiB', 2 ** 30],
  ['1.5KiB', 1536],
])('the size %s is %d bytes', (text, bytes) => expect(parseSize(text)).toBe(bytes));

test('none and 0 lift a limit', () => {
  expect(['none', 'NONE', '0', '0s', '2s'].map(liftable(parseDuration))).toEqual([
    ...Array(4).fill(Infinity),
    2000,
  ]);
});

test('booleans come in four spellings and any case', () => {
  expect(['TRUE', 'Yes', 'on', '1'].map(parseBoolean)).toEqual(Array(4).fill(true));
  expect(['False', 'NO', 'off', '0'].map(parseBoolean)).toEqual(Array(4).fill(false));
  expect(() => parseBoolean('maybe')).toThrow(InputFault);
});

test.each(['a, b c', 'a\r\nb\r\n# note\r\nc', '["a", "b", "c"]', '[a, b, c]', '- a\n- b\n- c'])(
  '%j lists a, b and c',
  (text) => {
    expect(parseList(text)).toEqual(['a', 'b', 'c']);
  },
);

describe('statuses', () => {
  const among = (list, ...statuses) => statuses.filter((status) => lists(list, status));

  test('classes, ranges and exceptions combine', () => {
    expect(
      among(parseFailOnStatus('404, 5XX, not 503, !501, 420 - 422'), 400, 404, 421, 500, 501, 503),
    ).toEqual([404, 421, 500]);
  });

  test('exceptions alone are taken from the default', () => {
    expect(among(parseFailOnStatus('not 404'), 200, 302, 404, 500)).toEqual([302, 500]);
    expect(among(parseExpectStatus('not 202'), 200, 202, 500)).toEqual([200]);
  });

  test('true is the default, and false or none fail nothing', () => {
    expect(among(parseFailOnStatus('true'), 101, 200, 299, 300, 999)).toEqual([101, 300, 999]);
    expect(['false', 'None'].flatMap((text) => among(parseFailOnStatus(text), 200, 500))).toEqual([]);
  });

  test.each(['20', '504-500', 'ok', ',', '200, not 200'])('expect-status %j is a fault', (text) => {
    expect(() => parseExpectStatus(text)).toThrow(InputFault);
  });

  test('retry-on mixes classes, kinds and statuses, but no kind that ends the step', () => {
    const { words, statuses } = parseRetryOn('Safe, timeout, 404');
    expect([...words]).toEqual(['safe', 'timeout']);
    expect(among(statuses, 404, 500)).toEqual([404]);
    expect(() => parseRetryOn('aborted')).toThrow(/always ends/);
  });
});

describe('pairs', () => {
  test('a value is plain text to the end of its line', () => {
    expect(entries('Accept: */*\r\n\r\n# note\r\n- x=a # b\r\nx: http://h/?a=1')).toEqual([
      ['Accept', '*/*'],
      ['x', 'a # b'],
      ['x', 'http://h/?a=1'],
    ]);
  });

  test('quotes around a whole value go, except where they belong to it', () => {
    const text = `a: "x\\ny"\nb: 'z'\nc: "1", "2"\nd: "C:\\dir"\nIf-Match: "v1"`;
    expect(INPUTS.headers.parse(text).map(({ value }) => value)).toEqual([
      'x\ny',
      'z',
      '"1", "2"',
      'C:\\dir',
      '"v1"',
    ]);
  });

  test('a JSON object keeps repeats, order and digits', () => {
    expect(entries('{"b": 1.10, "2": true, "b": ["x", 12345678901234567890]}')).toEqual([
      ['b', '1.10'],
      ['2', 'true'],
      ['b', 'x'],
      ['b', '12345678901234567890'],
    ]);
  });

  test('every faulty line is named by its number, never by its text', () => {
    expect(() => parsePairs('s3cret\na: 1\nhunter2')).toThrow(
      /^Line 1 is not a pair[^3]*Line 3 is not a pair/,
    );
    expect(() => parsePairs('{"a": {"b": 1}}')).toThrow(/Entry 1 is nested/);
  });

  test('any value written with toJSON() comes back whole', () => {
    holds(
      fc.property(fc.string({ unit: 'binary' }), (value) => {
        expect(entries(`name: ${JSON.stringify(value)}`)).toEqual([['name', value]]);
        expect(entries(JSON.stringify({ name: value }))).toEqual([['name', value]]);
      }),
    );
  });
});

test.each([
  ['data', 'body'],
  ['customheaders', 'headers'],
  ['bearertoken', 'bearer-token'],
  ['retry', 'retries'],
  ['timout', 'timeout'],
  ['expect_status', 'expect-status'],
  ['zzzzzzzz', undefined],
])('the unknown input %s stands for %s', (unknown, known) => expect(suggestInput(unknown)).toBe(known));

describe('any text gives a value or an input fault', () => {
  const syntax = [
    ...'{}[]"\':=,#-!.\\/@?% \n\r\t',
    'not ',
    '5xx',
    '404',
    '1',
    '0',
    'ms',
    's',
    'GiB',
    'all',
    'null',
    'http://',
    '::1',
    '..',
  ];
  const parsers = [
    ...Object.entries(INPUTS).filter(([, spec]) => spec.parse !== String),
    ['url', { parse: (text) => parseUrl(text, 'It') }],
  ];
  const outcome = (parse, text) => {
    try {
      const value = parse(text);
      return value === undefined || Number.isNaN(value) ? 'nothing' : 'value';
    } catch (error) {
      return error instanceof InputFault ? 'fault' : error;
    }
  };

  test.each(parsers)('%s', (_, { parse }) => {
    holds(fc.property(textOf(...syntax), (text) => ['value', 'fault'].includes(outcome(parse, text))));
    // The largest value that the runner can pass, of the kind that makes a careless pattern take minutes.
    for (const piece of syntax)
      expect(outcome(parse, `${piece.repeat(128_000 / piece.length)}\0`)).toMatch(/value|fault/);
  });
});

test('a line of pairs may be a JSON object, as repeated flags give', () => {
  expect(entries('{"a": "1"}\nb: 2\n{"c": 3}').join(' ')).toBe('a,1 b,2 c,3');
});
