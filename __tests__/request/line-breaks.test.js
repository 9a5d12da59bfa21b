import { planTargets } from '../../src/request/targets.ts';
import { inputsOf } from '../support/inputs.js';

function planned(raw, V = '') {
  const inputs = inputsOf({ 'expand-env': 'V', ...raw }, { env: { V } });
  const paths = planTargets(inputs).map(({ address }) => address.path);
  return { paths, faults: inputs.faults, warnings: inputs.warnings };
}

test.each([
  ['https://a.test/hook\n\n', /Line 2 is blank.*may end in a line break.*not set/],
  ['https://a.test/hook\r\n\nhttps://b.test\n', /Line 2 is blank.*may end in a line break/],
  ['https://a.test\n/health\n', /Line 2 is only the end of a URL.*may end in a line break/],
  ['\nhttps://a.test\n', /Line 1 is blank(?!.*line break).*not set/],
])('%j is refused with what may have caused it', (url, message) => {
  expect(planned({ url }).faults).toEqual([expect.stringMatching(message)]);
});

test.each([
  ['${V}\n', 'https://a.test/key\n', '/key'],
  ['https://a.test/${V}/run', 'key\n', '/key/run'],
  ['https://a.test/${V}', '\ufeffkey\r\n', '/key'],
  ['https://a.test/?text=${V}', 'two\nlines\n', '/?text=two%0Alines%0A'],
])('%j with %j goes to %s', (url, value, path) => {
  expect(planned({ url }, value)).toEqual({ paths: [path], faults: [], warnings: [] });
});

test.each([
  [{ url: 'https://a.test/${V}' }, 'a\nb', /^url: V holds a line break.* path/],
  [{ url: 'https://a.test/?key=${V}' }, 'key\n', /^url: V holds a line break.* query/],
  [{ url: 'https://a.test', query: 'key: ${V}' }, 'key\n', /^query: V holds a line break/],
])('%j with %j gets a warning', (raw, value, message) => {
  expect(planned(raw, value).warnings).toEqual([expect.stringMatching(message)]);
});

test('a line break does not hide a dot segment', () => {
  expect(planned({ url: 'https://a.test/a/${V}/b' }, '..\n').faults).toEqual([
    expect.stringContaining('".."'),
  ]);
});
