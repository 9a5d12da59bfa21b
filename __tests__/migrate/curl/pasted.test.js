import { parsePasted } from '../../../src/migrate/curl/pasted.ts';
import { mapPieces } from '../../../src/migrate/curl/slots.ts';

const show = (text) => mapPieces(text, String, ({ kind, source }) => `<${kind} ${source}>`);
const wordsOf = (text) => parsePasted(text).words.map(show);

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
    ['a folded block', 'run: >-\n  curl\n  -f\n  url\n'],
    ['redirected errors', 'curl -f url 2>&1 2> log'],
  ])('is the same with %s', (_, text) => {
    expect(parsePasted(text)).toEqual({ words: ['curl', '-f', 'url'] });
  });

  test('keeps its plain redirections', () => {
    expect(parsePasted('curl url < in >"out file"')).toMatchObject({
      stdin: { file: 'in' },
      stdout: 'out file',
    });
    expect(parsePasted('curl url <<< "a b"').stdin).toEqual({ text: 'a b\n' });
  });

  test('reads a here-document without the indentation of its workflow', () => {
    const document = (end) =>
      show(parsePasted(`  curl url <<${end}\n  {\n    "a": "$A"\n  }\n  EOF\n`).stdin.text);
    expect(document('EOF')).toBe('{\n  "a": "<variable A>"\n}\n');
    expect(document("'EOF'")).toBe('{\n  "a": "$A"\n}\n');
  });

  test.each([
    ['curl "$(touch x)"', 'nothing is run'],
    ['curl `id`', 'nothing is run'],
    ['curl url | jq .id', 'pipe'],
    ['curl url && echo done', '"&&" outside quotes'],
    ['curl host/?a=1&b=2', 'quote a URL'],
    ['curl url >> log', '">>"'],
    ['curl url >', 'Nothing follows'],
    ['curl url\ncurl other', 'more after the end'],
    ["curl 'url", "' quote is never closed"],
    ['curl "url', '" quote is never closed'],
    ['curl url <<EOF\nbody', 'never closed'],
    ['curl "$1"', 'only a shell'],
    ['curl "${A%/}"', 'only a shell'],
    [String.raw`curl $'\xff'`, 'not UTF-8'],
    [String.raw`curl $'\0'`, 'NUL'],
    [String.raw`curl $'\ufdd0'`, 'U+FDD0'],
    ['curl -H “A: b” url', 'typographic'],
    ['curl ^"https://example.com^" ^\n  -H ^"a: b^"', 'cmd or PowerShell'],
    ['curl -X POST `\n  url', 'cmd or PowerShell'],
  ])('refuses %j', (text, reason) => {
    expect(() => parsePasted(text)).toThrow(reason);
  });
});
