import { parseEach } from '../../inputs/fault.ts';
import { boundaryOf, modeOfType } from '../../body/mode.ts';
import { isCredentialName } from '../../secrets/secrets.ts';
import { type Curl, type Option, untranslatable } from './arguments.ts';
import { expanding, hasPlaceholder, isUntrusted } from './placeholders.ts';
import { type Field, pathOf, type StepBuilder } from './step-builder.ts';

// curl knows the type of these files only, and calls every other one application/octet-stream.
const KNOWN_TO_CURL = /\.(gif|jpe?g|png|svg|txt|html?|pdf|xml)$/i;

interface Part {
  readonly field: Field;
  readonly isFile: boolean;
  /** The `Content-Type` of a text field. */
  readonly type?: string;
}

export function translateMultipart(curl: Curl, step: StepBuilder, type = 'multipart/form-data'): void {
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
  step.setPairs(
    'field-types',
    parts.flatMap(({ field: [name], type }) => (type ? [[name, type] as const] : [])),
  );
  if (files.length === 0) step.set('body-mode', 'multipart');
  if (parts.slice(0, texts.length).some(({ isFile }) => isFile)) {
    step.note('files', 'Hookline sends the text fields before the files.');
  }
  if (texts.some(([name, value]) => isCredentialName(name) && !hasPlaceholder(value))) {
    step.note('body', 'Keep the credential among these fields in a secret.');
  }
}

function partOf(option: Option): Part {
  const [, name, content = ''] = /^([^=]+)=(.*)$/s.exec(option.value) ?? [];
  if (name === undefined) throw untranslatable(option, "Write its value as 'name=text' or 'name=@file'.");
  if (option.name === 'form-string') return { field: [name, fieldText(content)], isFile: false };
  if (content.startsWith('@')) return { field: [name, fileOf(content.slice(1), option)], isFile: true };
  if (/^[<(]/.test(content)) {
    throw untranslatable(
      option,
      "A text field cannot come from a file or hold parts. Use 'name=@file' or 'name=$TEXT'.",
    );
  }
  const [text, rest] = splitValue(content, /^[^;]*/);
  const type = /^;\s*type=((?!.*;\s*(?:filename|headers|encoder)=).+)$/is.exec(rest)?.[1];
  if (rest === '' || type) return { field: [name, fieldText(text)], isFile: false, type };
  throw untranslatable(
    option,
    'A text field takes no setting but ";type=". If the ";" is text, use --form-string.',
  );
}

/** A variable may hold several lines, which a pair cannot. Through `expand-env` it arrives as it is. */
function fieldText(text: string): string {
  return expanding(text, (placeholder) => placeholder.kind === 'variable' || isUntrusted(placeholder));
}

function fileOf(content: string, option: Option): string {
  const [path, afterPath] = splitValue(content, /^[^;,]*/);
  const settings = new Map<string, string>();
  let rest = afterPath;
  for (let match; (match = /^;\s*(type|filename)=/i.exec(rest));) {
    const setting = match[1]?.toLowerCase() ?? '';
    // A type's own parameters, such as its charset, belong to it.
    const plain = setting === 'type' ? /^.*?(?=;\s{0,9}(?:filename|headers|encoder)=|$)/is : /^[^;,]*/;
    const [value, afterValue] = splitValue(rest.slice(match[0].length), plain);
    settings.set(setting, value);
    rest = afterValue;
  }
  if (rest !== '' || path === '' || path === '-') {
    throw untranslatable(option, 'It can name one file (not stdin), with ";type=" and ";filename=" at most.');
  }
  const names = [path, settings.get('filename') ?? ''];
  if (!settings.has('type') && !names.some((name) => KNOWN_TO_CURL.test(name) || isNameUnknown(name))) {
    settings.set('type', 'application/octet-stream');
  }
  return pathOf(path) + [...settings].map(([setting, value]) => `;${setting}=${value}`).join('');
}

function isNameUnknown(name: string): boolean {
  return hasPlaceholder(name.split(/[./]/).at(-1) ?? '');
}

/** The first value as curl's `-F` reads it, in double quotes or without the blanks around it, and what follows it. */
function splitValue(text: string, plain: RegExp): [value: string, rest: string] {
  const start = text.replace(/^[ \t]+/, '');
  const quoted = /^"(.*?)(?<!\\)((?:\\\\)*)"[ \t]*/s.exec(start);
  const whole = (quoted ?? plain.exec(start))?.[0] ?? '';
  const value = quoted ? `${quoted[1]}${quoted[2]}`.replace(/\\([\\"])/g, '$1') : whole.trimEnd();
  return [value, start.slice(whole.length)];
}
