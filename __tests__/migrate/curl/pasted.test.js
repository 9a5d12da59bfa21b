import { mapPieces } from '../../../src/migrate/curl/placeholders.ts';
import { stepForPasted } from '../../../src/migrate/from-curl.ts';
import { pastedWords } from './command.js';
import { readStep } from './step.js';

const show = (text) => mapPieces(text, String, ({ kind, source }) => `<${kind} ${source}>`);
const wordsOf = (text) => pastedWords(text).map(show);

describe('a pasted command', () => {
  test.each([
    ['single quotes', String.raw`curl 'a "b" \n $c'`, String.raw`a "b" \n $c`],
    ['double quotes', String.raw`curl "a \"b\" \$c \\ \n"`, String.raw`a "b" $c \ \n`],
    ['quotes side by side', String.raw`curl 'it'\''s '"x"y\ z`, "it's xy z"],
    ['an empty word', `curl ''`, ''],
    ["a browser's escapes", String.raw`curl $'a\r\n\'\u0021\xc3\xa9\101\q\cA'`, "a\r\n'!éA\\q\x01"],
    ['a lone dollar', 'curl "5 $"', '5 $'],
    ['a hash inside a word', 'curl a#b # note', 'a#b'],
    ['a continuation inside a word', 'curl a\\\nb"c\\\nd"', 'abcd'],
    ['variables', 'curl "$A-${B}c"$C', '<variable A>-<variable B>c<variable C>'],
    ['a required variable', 'curl "${A:?not set}"', '<variable A>'],
    ['a default', 'curl "${A:-main}"', "<expression env.A || 'main'>"],
    ['an expression in no quotes', 'curl ${{ secrets.URL }}/x', '<expression secrets.URL>/x'],
    ['an expression with quotes', `curl '\${{ inputs.a || '}}' }}'`, "<expression inputs.a || '}}'>"],
    ["a template that is no workflow's", "curl '${{ name }}'", '${{ name }}'],
  ])('reads %s', (_, text, word) => {
    expect(wordsOf(text)).toEqual(['curl', word]);
  });

  test.each([
    ['continuations', 'curl \\\n  -f \\\n  url\n'],
    ['CRLF', 'curl \\\r\n  -f \\\r\n  url\r\n'],
    ['blanks after a backslash', 'curl \\  \n  -f\\ \n  url'],
    ['a byte-order mark', '\ufeffcurl -f url'],
    ['no-break spaces', 'curl\u00a0-f\u00a0url'],
    ['a prompt', '$ curl -f url'],
    ['comments and blank lines', '#!/bin/sh\n\n# deploy\ncurl -f url;\n\n# done\n'],
    ['the key of a step', '  - run: |\n      curl -f \\\n        url'],
    ['a Markdown fence', '```sh\ncurl -f url\n```\n'],
    ['the start of a YAML document', '---\n- run: curl -f url\n'],
    ['a folded block', 'run: >-\n  curl\n  -f\n  url\n'],
    ['redirected errors', 'curl -f url 2>&1 2> log'],
  ])('is the same with %s', (_, text) => {
    expect(wordsOf(text)).toEqual(['curl', '-f', 'url']);
    expect(readStep(stepForPasted(text)).inputs.url).toBe('http://url');
  });

  const inputsOf = (text) => readStep(stepForPasted(text), { env: { A: '1' } }).inputs;

  test('keeps its plain redirections', () => {
    expect(inputsOf('curl url --data-binary @- < in >"out file"')).toMatchObject({
      'body-file': 'in',
      'output-file': 'out file',
    });
    expect(inputsOf('curl url --data-binary @- <<< "a b"').body).toBe('a b\n');
  });

  test('reads a here-document without the indentation of its workflow', () => {
    const document = (end) =>
      inputsOf(`  curl url --data-binary @- <<${end}\n  {\n    "a": $A\n  }\n  EOF\n`).body;
    expect(document('EOF')).toBe('{\n  "a": 1\n}\n');
    expect(document("'EOF'")).toBe('{\n  "a": $A\n}\n');
  });

  test.each([
    ['curl "$(touch x)"', 'also runs touch'],
    ['curl `id`', 'also runs id'],
    ['curl url | sh', 'pipes the reply into sh'],
    ['curl host/?a=1&b=2', 'quote a URL'],
    ['curl url >> log', '">>"'],
    ['curl url >', 'Nothing follows'],
    ['curl url\n  -H a:b', 'end that line with a backslash'],
    ["curl 'url", "' quote is never closed"],
    ['curl "url', '" quote is never closed'],
    ['curl url <<EOF\nbody', 'never closed'],
    ['curl "$1"', 'holds $1, and nothing is run'],
    ['curl "${A%/}"', 'only a shell'],
    [String.raw`curl $'\xff'`, 'not UTF-8'],
    [String.raw`curl $'\0'`, 'NUL'],
    [String.raw`curl $'\ufdd0'`, 'U+FDD0'],
    ['curl -H “A: b” url', 'typographic'],
    ['curl ^"https://example.com^" ^\n  -H ^"a: b^"', 'cmd or PowerShell'],
    ['curl -X POST `\n  url', 'cmd or PowerShell'],
  ])('refuses %j', (text, reason) => {
    expect(() => stepForPasted(text)).toThrow(reason);
  });
});
