import fc from 'fast-check';
import { FLAGS } from '../../src/migrate/curl/flags.ts';
import { stepForArguments, stepForPasted } from '../../src/migrate/from-curl.ts';
import { InputFault } from '../../src/inputs/fault.ts';
import { parsePairs } from '../../src/inputs/pairs.ts';
import { inputsOf } from '../support/inputs.js';
import { holds, textOf } from '../support/property.js';
import { pastedWords } from '../migrate/curl/command.js';
import { readStep } from '../migrate/curl/step.js';

const URL = 'https://example.com/';
const SYNTAX = [
  ...'\'"\\ \n\r\t#:=;,&@-<>|{}[]%$`',
  '1.10',
  'a',
  'null',
  '${{',
  '}}',
  '${A}',
  '- ',
  '\u2028',
  '\x85',
];

const anyText = textOf(...SYNTAX);
// Without what no argument can hold, and without a real expression, which is meant to be worked out.
const plainText = anyText.filter((text) => !/[\0\ufdd0]|\$\{\{[\s(!]*'/.test(text));
const flag = fc.constantFrom(
  ...[...FLAGS].flatMap(([name, { letter }]) => [`--${name}`, ...(letter ? [`-${letter}`] : [])]),
);
const value = fc.oneof(plainText, fc.constantFrom('1', 'a=b', 'A: b', '@a', 'a=@b', URL, '${{ env.A }}'));

/** The printed step, or nothing after a fault that is one clean line. */
function attempt(translate) {
  try {
    return translate();
  } catch (error) {
    if (!(error instanceof InputFault)) throw error;
    expect(error.message).toMatch(/^[^\x00-\x1f\ufdd0]+\.$/);
  }
}

test('any arguments give a clear fault, or a step whose inputs Hookline can parse', () => {
  const option = fc
    .tuple(flag, value)
    .map(([name, text]) =>
      /^--/.test(name) && !FLAGS.get(name.slice(2)).takesValue ? [name] : [name, text],
    );
  holds(
    fc.property(fc.array(option, { maxLength: 3 }), (options) => {
      const yaml = attempt(() => stepForArguments([URL, ...options.flat()]));
      if (!yaml) return;
      const { inputs, env } = readStep(yaml, { env: { A: '1' } });
      expect(inputsOf(inputs, { env }).faults).toEqual([]);
    }),
    2000,
  );
});

test('any pasted text gives a step or a clear fault', () => {
  const shell = [
    '$A',
    "$'",
    '\\x',
    '\\u',
    '<<A\n',
    '\nA\n',
    '2>&1',
    ' -d ',
    ' -F a=',
    ' -H A:',
    '${{ env.A }}',
  ];
  holds(
    fc.property(textOf(...SYNTAX, ...shell), (text) => {
      const yaml = attempt(() => stepForPasted(`curl ${URL} ${text}`));
      if (yaml) expect(yaml).toMatch(/^[^\ufdd0]*^[- ] uses: [^\ufdd0]*$/m);
    }),
    2000,
  );
});

test('a word comes back from each way of quoting it', () => {
  const quotings = [
    (word) => `'${word.replaceAll("'", "'\\''")}'`,
    (word) => `"${word.replace(/["\\$`]/g, '\\$&')}"`,
    (word) => `$'${Buffer.from(word).toString('hex').replace(/../g, '\\x$&')}'`,
  ];
  const word = plainText.filter((text) => !/\r|\$\{\{/.test(text));
  holds(
    fc.property(fc.array(word, { maxLength: 4 }), fc.constantFrom(...quotings), (words, quote) => {
      expect(pastedWords(['curl', ...words.map(quote)].join(' \\\n '))).toEqual(['curl', ...words]);
    }),
  );
});

test('a body survives YAML and the runner', () => {
  holds(
    fc.property(
      plainText.filter((text) => text.trim() !== ''),
      (text) => {
        const yaml = stepForArguments([URL, '--data-raw', text]);
        expect(readStep(yaml).inputs.body).toBe(text);
        expect(yaml).not.toMatch(/[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]/);
      },
    ),
    1000,
  );
});

test('a field survives the pairs syntax', () => {
  const field = fc.tuple(
    plainText.filter((name) => /^[^=]+$/.test(name)),
    plainText,
  );
  holds(
    fc.property(fc.array(field, { minLength: 1, maxLength: 3 }), (fields) => {
      const yaml = stepForArguments([URL, ...fields.flatMap((pair) => ['--form-string', pair.join('=')])]);
      const pairs = parsePairs(readStep(yaml).inputs.body);
      expect(pairs.map(({ name, value }) => [name, value])).toEqual(fields);
    }),
    1000,
  );
});

test.each(['\\', '"', '${{', '$A', ' ', ';', '{', '%', '=', '\n', '\\x41', ';type=', 'a'])(
  'a long run of %j comes to an end',
  (piece) => {
    const run = piece.repeat(100_000 / piece.length);
    const results = [
      ...['-d', '--url', '-E', '-x'].map((name) => attempt(() => stepForArguments([URL, name, run]))),
      attempt(() => stepForArguments([URL, '-F', `a=@"${run}`])),
      attempt(() => stepForPasted(`curl ${URL} -d a=${run}`)),
    ];
    for (const yaml of results.filter(Boolean)) expect(yaml).toContain('- uses: ');
  },
);

test('a << in quotes is no here-document, so the text before it stays as it is', () => {
  expect(pastedWords("curl -d 'a\u00a0“b” <<\nc'")).toEqual(['curl', '-d', 'a\u00a0“b” <<\nc']);
});
