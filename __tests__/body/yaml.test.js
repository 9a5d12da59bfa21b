import fc from 'fast-check';
import { stringify } from 'yaml';
import { holds, textOf } from '../support/property.js';
import { faultOf, plan, sent } from './bodies.js';

const asJson = (body) => ({ body, 'body-mode': 'json' });
const convert = (body) => sent(asJson(body));

test('a mapping keeps its order, and a list is a list', async () => {
  const yaml =
    '\ufeffb: x\r\n2:\r\n  - k: |\r\n      one\r\n      two\r\n  - [a, {c: d}]\r\n__proto__: "1"\r\n';
  expect(await convert(yaml)).toMatchObject({
    text: '{"b":"x","2":[{"k":"one\\ntwo\\n"},["a",{"c":"d"}]],"__proto__":"1"}',
    contentType: 'application/json',
    warnings: [],
  });
});

test.each([
  ...['1', '-1.5', '12345678901234567890', 'true', 'null'].map((same) => [same, same]),
  ...['1.10', '007', '12e3456', '1e3', '0x1F', '+1', '.5', '.inf', 'NaN', 'Infinity', 'no', '2026-01-01'].map(
    (text) => [text, `"${text}"`],
  ),
  ['False', 'false'],
  ['~', 'null'],
  ['', 'null'],
  ["'1'", '"1"'],
  ['!!str 1', '"1"'],
  ['!!int "1"', '1'],
])('the scalar %s becomes %s', async (yaml, json) => {
  expect((await convert(`a: ${yaml}`)).text).toBe(`{"a":${json}}`);
});

test.each([
  ['a: Fixed #12', /line 1, column 10/],
  ['a: 1\ncolor: #fff', /line 2, column 8/],
  ['- x #1\n- y #2', /column 5 \(and 1 more\)/],
])('the comment in %j gets a warning', async (yaml, message) => {
  expect((await convert(yaml)).warnings).toEqual([expect.stringMatching(message)]);
});

test('a comment that cannot be part of a value gets none', async () => {
  const { warnings } = await convert('# a\na: "x" # b\nb: x#y\n# c\nc: # d\n  - 1\n  # e\nd:\n# f\ne: 1');
  expect(warnings).toEqual([]);
});

test('a no-break space that looks like indentation gets a warning', async () => {
  const { warnings } = await convert('a:\n\u00a0\u00a0b: 1');
  expect(warnings).toEqual([expect.stringMatching(/no-break space stands at line 2, column 1/)]);
});

test('an alias repeats the latest anchor of its name', async () => {
  expect((await convert('- &a {x: &a 1}\n- *a\n- &a [2]\n- *a')).text).toBe('[{"x":1},1,[2],[2]]');
});

test.each([
  ['s3cret', /neither JSON nor a YAML mapping/],
  ['a: 1\nb: fix: s3cret', /line 2, column 4: a value holds ": "/],
  ['a: "s3cret', /a quote/],
  ['a: @s3cret', /cannot start with/],
  ['a:\n\tb: s3cret', /tab/],
  ['a: !s3cret news', /starts a tag/],
  ['a: *s3cret*', /starts an alias/],
  ['a: &s3cret [*s3cret]', /starts an alias/],
  ['s3cret: 1\n"s3cret": 2', /line 2, column 1: a key is given twice/],
  ['a: &a {b: 1}\nc:\n  <<: *a', /no merge key/],
  ['a: {{ s3cret }}', /a key is a mapping/],
  ['a: 1\n---\nb: 2', /line 2, column 1: a second document/],
])('%j is a fault that does not quote the text', async (yaml, message) => {
  const fault = await faultOf(asJson(yaml));
  expect(fault).toMatch(message);
  expect(fault).not.toContain('s3cret');
});

describe('limits', () => {
  const chain = (length, item) =>
    Array.from({ length }, (_, n) => `- &a${n} [${n === 0 ? 'x' : item(`*a${n - 1}`)}]`).join('\n');

  test('nesting ends at 100 levels', async () => {
    expect((await convert('- '.repeat(100) + 'x')).text).toHaveLength(203);
    for (const yaml of [
      '- '.repeat(101),
      '- '.repeat(200_000),
      `a: ${'['.repeat(400_000)}`,
      chain(101, String),
    ]) {
      expect(await faultOf(asJson(yaml))).toMatch(/more than 100 levels/);
    }
  });

  test('aliases that multiply are refused, and many plain ones are not', async () => {
    const bomb = chain(30, (alias) => Array(9).fill(alias));
    expect(await faultOf(asJson(bomb))).toMatch(/aliases repeat more than 32 MiB/);
    expect(JSON.parse((await convert(`- &a x\n${'- *a\n'.repeat(5000)}`)).text)).toHaveLength(5001);
  });

  test('the text ends at 1 MiB', async () => {
    expect(await faultOf(asJson(`a: ${'x'.repeat(2 ** 20)}`))).toMatch(/limit of 1 MiB/);
  });
});

test('any data that is written as YAML arrives as that data', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.string(), fc.integer(), fc.boolean(), fc.constant(null)),
      fc.array(tie('value')),
      fc.dictionary(fc.stringMatching(/^[\w .:#-]*$/), tie('value')),
    ),
  }));
  return holds(
    fc.asyncProperty(value, async (data) => {
      expect(JSON.parse((await convert(stringify({ data }))).text)).toEqual({ data });
    }),
  );
});

test('any text gives valid JSON or a fault', () => {
  const text = textOf(
    ...[
      'a',
      ': ',
      ':',
      '- ',
      '? ',
      '\n',
      '\n  ',
      '\t',
      '[',
      ']',
      '{',
      '}',
      ',',
      '"',
      "'",
      '\\',
      '|',
      '>',
      ' #',
    ],
    ...['&a ', '*a', '!!str ', '!', '---', '...', '%YAML 1.1', '${A}', '$(', '\x02', '\x18', '\x1f', '1'],
  );
  return holds(
    fc.asyncProperty(fc.constantFrom('k: ', '- ', 'k'), text, async (start, rest) => {
      const { body, faults } = await plan(asJson(start + rest), { env: { A: '"' } });
      if (body) expect(typeof JSON.parse(body.preview)).toBe('object');
      else expect(faults).toHaveLength(1);
    }),
    2000,
  );
});
