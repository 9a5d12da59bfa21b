import fc from 'fast-check';
import { cutToLength } from '../../src/inputs/variables.ts';
import { inputsOf } from '../support/inputs.js';
import { holds, textOf } from '../support/property.js';

const expand = (listed, text, env) => inputsOf({ 'expand-env': listed }, { env }).expansion.apply(text);

test.each([
  ['N:3', 'abcdef', 'abc'],
  ['N: 3', 'abc', 'abc'],
  ['["N:3", "N:3"]', 'ab😀', 'ab'],
  ['N:2', 'ae\u0301', 'a'],
  ['N:7', '🇩🇪🇫🇷', '🇩🇪'],
  ['N:4', '👩‍👩‍👧', '👩‍'],
  ['N:1', '😀', ''],
])('%s cuts %j to %j', (listed, N, cut) => expect(expand(listed, '${N}', { N })).toBe(cut));

test('a cut keeps as many whole characters as fit', () => {
  const texts = textOf('a', '😀', '👩‍👩‍👧', '🇩🇪', 'e\u0301', '\r\n', '\u200d', '한');
  holds(
    fc.property(texts, fc.integer({ min: 1, max: 40 }), (text, longest) => {
      const ends = [...new Intl.Segmenter().segment(text)].map(
        ({ index, segment }) => index + segment.length,
      );
      const cut = cutToLength(text, longest);
      expect([text.startsWith(cut), cut.isWellFormed(), cut.length <= longest]).toEqual([true, true, true]);
      expect(cut.length).toBe(ends.findLast((end) => end <= longest) ?? cut.length);
    }),
  );
});

test.each([
  ['N:0', /no valid length/],
  ['N:0:1900', /Write it like NOTES:1900/],
  ['N:2k', /no valid length/],
  ['N, N:5', /two lengths/],
])('%s is a fault', (listed, message) => {
  expect(inputsOf({ 'expand-env': listed }, { env: { N: '' } }).faults).toEqual([
    expect.stringMatching(message),
  ]);
});

test('a credential is hidden as it is cut, too', () => {
  const { hidden } = inputsOf({ 'expand-env': 'API_TOKEN:8' }, { env: { API_TOKEN: 'abcdefghijkl' } });
  expect(hidden).toEqual(['abcdefghijkl', 'abcdefgh']);
});

test('NOW and NOW_UNIX are one moment, unless the environment has them', () => {
  const before = Math.floor(Date.now() / 1000);
  const [iso, seconds] = expand('NOW NOW_UNIX', '${NOW} ${NOW_UNIX}', {}).split(' ');
  expect(iso).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
  expect(Date.parse(iso)).toBe(seconds * 1000);
  expect([seconds >= before, seconds * 1000 <= Date.now()]).toEqual([true, true]);
  expect(expand('NOW NOW_UNIX', '${NOW}|${NOW_UNIX}', { NOW: 'mine', NOW_UNIX: '' })).toBe('mine|');
});
