import { parseEach } from '../../inputs/fault.ts';
import { boundaryOf, modeOfType } from '../../body/mode.ts';
import { isCredentialName } from '../../secrets/secrets.ts';
import { type Curl, type Option, untranslatable } from './arguments.ts';
import { Cursor } from './cursor.ts';
import { expanding, hasSlot } from './slots.ts';
import { type Field, pathOf, type Step } from './step.ts';

// curl knows the type of these files only, and calls every other one application/octet-stream.
const KNOWN_TO_CURL = /\.(gif|jpe?g|png|svg|txt|html?|pdf|xml)$/i;

interface Part {
  readonly field: Field;
  readonly isFile: boolean;
}

export function translateMultipart(curl: Curl, step: Step, type = 'multipart/form-data'): void {
  if (modeOfType(type) !== 'multipart' || boundaryOf(type) !== undefined) {
    throw untranslatable(
      { flag: "-H 'Content-Type'" },
      'With -F it has to be a multipart type, with no boundary. Take it out.',
    );
  }
  const parts = parseEach(curl.all('form', 'form-string'), partOf);
  const texts = parts.filter(({ isFile }) => !isFile).map(({ field }) => field);
  const files = parts.filter(({ isFile }) => isFile).map(({ field }) => field);
  step.setPairs('body', texts);
  step.setPairs('files', files);
  if (files.length === 0) step.set('body-mode', 'multipart');
  if (parts.slice(0, texts.length).some(({ isFile }) => isFile)) {
    step.note('files', 'Hookline sends the text fields before the files.');
  }
  if (texts.some(([name, value]) => isCredentialName(name) && !hasSlot(value))) {
    step.note('body', 'Keep the credential among these fields in a secret.');
  }
}

function partOf(option: Option): Part {
  const [, name, content = ''] = /^([^=]+)=(.*)$/s.exec(option.value) ?? [];
  if (name === undefined) throw untranslatable(option, "Write its value as 'name=text' or 'name=@file'.");
  if (option.name === 'form-string') return { field: [name, expanding(content)], isFile: false };
  if (content.startsWith('@')) return { field: [name, fileOf(content.slice(1), option)], isFile: true };
  if (/^[<(]/.test(content)) {
    throw untranslatable(
      option,
      "A text field cannot come from a file or hold parts. Use 'name=@file' or 'name=$TEXT'.",
    );
  }
  const cursor = new Cursor(content);
  const text = readValue(cursor, /[^;]*/y);
  if (cursor.done) return { field: [name, expanding(text)], isFile: false };
  throw untranslatable(
    option,
    'A text field takes no ";type=" or the like. If the ";" is text, use --form-string.',
  );
}

function fileOf(content: string, option: Option): string {
  const cursor = new Cursor(content);
  const path = readValue(cursor, /[^;,]*/y);
  const settings = new Map<string, string>();
  for (let match; (match = cursor.take(/;\s*(type|filename)=/iy));) {
    const setting = match[1]?.toLowerCase() ?? '';
    // A type's own parameters, such as its charset, belong to it.
    const plain = setting === 'type' ? /.*?(?=;\s{0,9}(?:filename|headers|encoder)=|$)/isy : /[^;,]*/y;
    settings.set(setting, readValue(cursor, plain));
  }
  if (!cursor.done || path === '' || path === '-') {
    throw untranslatable(option, 'It can name one file (not stdin), with ";type=" and ";filename=" at most.');
  }
  const names = [path, settings.get('filename') ?? ''];
  if (!settings.has('type') && !names.some((name) => KNOWN_TO_CURL.test(name) || isNameUnknown(name))) {
    settings.set('type', 'application/octet-stream');
  }
  return pathOf(path) + [...settings].map(([setting, value]) => `;${setting}=${value}`).join('');
}

function isNameUnknown(name: string): boolean {
  return hasSlot(name.split(/[./]/).at(-1) ?? '');
}

/** A value as curl's `-F` reads it: in double quotes, or else without the blanks around it. */
function readValue(cursor: Cursor, plain: RegExp): string {
  cursor.take(/[ \t]+/y);
  const quoted = cursor.take(/"(.*?)(?<!\\)((?:\\\\)*)"[ \t]*/sy);
  return quoted ? `${quoted[1]}${quoted[2]}`.replace(/\\([\\"])/g, '$1') : cursor.read(plain).trimEnd();
}
