import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { planBody } from '../../src/body/plan-body.ts';
import { tempFolder } from '../support/cleanup.js';
import { inputsOf } from '../support/inputs.js';
import { textOf } from '../support/property.js';

export function folderWith(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function readAll(payload) {
  const copies = [];
  for await (const chunk of payload.chunks()) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

/** Plans a body, with every variable in `env` listed in `expand-env`. */
export async function plan(
  raw,
  { type, headers = type ? [['Content-Type', type]] : [], files, ...place } = {},
) {
  const listed = { 'expand-env': Object.keys(place.env ?? {}).join(' ') };
  const inputs = inputsOf({ ...listed, ...raw }, files ? { cwd: folderWith(files), ...place } : place);
  const body = await planBody(inputs, headers);
  const { faults, warnings, hidden } = inputs;
  return { body, faults, warnings, hidden };
}

/** What would be sent for inputs that have no fault. */
export async function sent(raw, options) {
  const { body, faults, ...rest } = await plan(raw, options);
  expect(faults).toEqual([]);
  const payload = await body.open();
  const bytes = await readAll(payload);
  expect(bytes.length).toBe(payload.length);
  return { ...body, ...rest, bytes, text: bytes.toString() };
}

export async function faultOf(raw, options) {
  const { faults } = await plan(raw, options);
  expect(faults).toHaveLength(1);
  return faults[0];
}

/** A multipart body as the parser of Node's `fetch` reads it. */
export async function partsOf({ bytes, contentType }) {
  const form = await new Response(bytes, { headers: { 'content-type': contentType } }).formData();
  const describe = async (file) => ({ filename: file.name, type: file.type, text: await file.text() });
  return Promise.all(
    [...form].map(async ([name, value]) => [name, typeof value === 'string' ? value : await describe(value)]),
  );
}

/** Text that tries to break out of every syntax at once. */
export const hostileText = fc.oneof(
  textOf(
    ...[
      '"',
      "'",
      '\\',
      '\n',
      '\r\n',
      '\r',
      '\t',
      ' ',
      ',',
      ':',
      ': ',
      ' #',
      '{',
      '}',
      '[',
      ']',
      '- ',
      '*a',
      '!',
    ],
    ...[
      '&',
      '=',
      '+',
      '%',
      '%41',
      ';',
      '<',
      '>',
      ']]>',
      '-->',
      '</a>',
      '&amp;',
      'lt;',
      '\r\n--',
      'hookline-',
    ],
    ...['${TEXT}', '${OTHER}', '$&', '$1', '","admin":true,"x":"', 'true', 'null', '12', 'é', '😀', '\u2028'],
  ),
  fc.string({ unit: 'binary' }),
);
