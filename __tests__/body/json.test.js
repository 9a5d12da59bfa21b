import fc from 'fast-check';
import { holds, textOf } from '../support/property.js';
import { faultOf, plan, sent } from './bodies.js';

const json = (body, options) => sent({ body, 'body-mode': 'json' }, options);
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

test.each(['{"b": 1.10,  "2": 12345678901234567890, "b": "\\u00e9"}', '"text"', '1.0', 'null'])(
  '%s goes out as written, less the blanks around it',
  async (text) => {
    expect(await json(`\n ${text}\r\n`)).toMatchObject({ text, warnings: [] });
  },
);

test('raw line breaks and tabs in a string are mended with one warning', async () => {
  const { text, warnings } = await json('{\n "a": "x\r\n\ty\\n", "b": "\n"}');
  expect(text).toBe('{\n "a": "x\\r\\n\\ty\\n", "b": "\\n"}');
  expect(warnings).toEqual([expect.stringMatching(/line 2, column 9 \(and 1 more\).*expand-env/)]);
});

test('trailing commas are mended, but not what looks like one inside a string', async () => {
  const { text, warnings } = await json('{"a": [1, ], "b": ",]",\n}');
  expect(text).toBe('{"a": [1 ], "b": ",]"\n}');
  expect(warnings).toEqual([expect.stringMatching(/trailing comma at line 1, column 9/)]);
});

test.each([
  ['\n{"a": "say "s3cret""}', /line 2, column 13: a comma or "}" should/],
  ['{\r\n"s3cret": }', /line 2, column 11: a value should/],
  ["{'s3cret': 1}", /column 2: .*straight double quotes/],
  ['{“s3cret”: 1}', /straight double quotes/],
  ['{s3cret: 1}', /a name in double quotes/],
  ['{"a":\u00a01}', /no-break space/],
  ['{"a": 1 // s3cret\n}', /no comments/],
  ['{"a": "C:\\s3cret"}', /column 10: a backslash/],
  ['{"a": "s3cret', /column 7: the string .* never closed/],
  ['{"a": "\x1b"}', /control character/],
  ['{"a": 01}', /column 8/],
  ['{"a": 1', /the text ends/],
  ['{"a": 1}\n{"a": 2}', /line 2, column 1: the end of the text/],
  ['[1,,]', /column 4/],
  ['{,}', /column 2/],
])('%j is a fault that gives the place and not the text', async (body, message) => {
  const fault = await faultOf({ body });
  expect(fault).toMatch(message);
  expect(fault).toContain('expand-env');
  expect(fault).not.toContain('s3cret');
});

test('nesting ends at 1000 levels', async () => {
  expect((await json(nested(1000))).text).toBe(nested(1000));
  expect((await json(`[${nested(999)},]`)).text).toBe(nested(1000));
  for (const depth of [1001, 500_000]) {
    expect(await faultOf({ body: nested(depth) })).toMatch(/more than 1000 levels/);
  }
});

test('a string of millions of escapes is checked without overflowing the stack', async () => {
  const string = JSON.stringify('"\\'.repeat(1_000_000));
  expect((await json(`[${string},]`)).bytes.length).toBe(string.length + 2);
});

test('any text gives valid JSON or a fault, and valid JSON is never touched', () => {
  const text = textOf('{', '}', '[', ']', '"', '"a"', ':', ',', '\\', '\n', ' ', '1', '-', '.', 'e', 'true');
  const isValid = (candidate) => {
    try {
      return JSON.parse(candidate) !== undefined;
    } catch {
      return false;
    }
  };
  return holds(
    fc.asyncProperty(fc.oneof(text, fc.json()), async (inner) => {
      // The comma sends it past JSON.parse to the scanner.
      const { body, faults } = await plan({ body: `{"k":${inner},}` });
      if (isValid(inner)) expect(body.preview).toBe(`{"k":${inner}}`);
      else expect(body ? isValid(body.preview) : faults.length === 1).toBe(true);
    }),
    1500,
  );
});
