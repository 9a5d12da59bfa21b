import { faultOf, partsOf, sent } from './bodies.js';

const multipart = { 'body-mode': 'multipart', body: 'meta: {"a": 1}\nnote: hi\nmeta: {}' };

test('each field of the name gets the type, and no other does', async () => {
  const body = await sent({ ...multipart, 'field-types': 'meta: application/json; charset=utf-8' });
  const typed = 'name="meta"\r\nContent-Type: application/json; charset=utf-8\r\n\r\n';
  expect(body.text.match(/name=.*?\r\n\r\n/gs)).toEqual([typed, 'name="note"\r\n\r\n', typed]);
  expect((await partsOf(body)).join(' ')).toBe('meta,{"a": 1} note,hi meta,{}');
});

test.each([
  [multipart, 'Meta: a/b', /Line 1 names no text field/],
  [multipart, 'meta: json', /no valid type/],
  [multipart, 'meta: "a/b\\r\\nX: y"', /no valid type/],
  [multipart, 'meta: a/b\nmeta: c/d', /Line 2 .* second type/],
  [{ body: '{"meta": 1}' }, 'meta: a/b', /^field-types: .*multipart/],
  [{}, 'meta: a/b', /^field-types: .*multipart/],
])('%j with the types %j is a fault', async (raw, types, message) => {
  expect(await faultOf({ ...raw, 'field-types': types })).toMatch(message);
});

test.each([
  ['meta={"a": 1};type=application/json', /write "meta: application\/json" in field-types/],
  ['meta: a; type=text/plain; charset=utf-8', /write "meta: text\/plain" in field-types/],
  ['app=@app.zip;type=application/zip', /Write "app: PATH" in files/],
  ['meta: {"accept": "a/b;type=c/d"}\nby: @octo.cat\nnote: a;type=b', /^$/],
])('the fields %j get the warnings %s', async (body, message) => {
  const { warnings } = await sent({ ...multipart, body }, { files: { 'app.zip': '' } });
  expect(warnings.join()).toMatch(message);
});
