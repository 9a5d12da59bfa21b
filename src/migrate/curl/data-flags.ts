import { parseEach } from '../../inputs/fault.ts';
import { percentEncode } from '../../request/encoding.ts';
import { isCredentialName } from '../../secrets/secrets.ts';
import { type Content, type Curl, type Option, untranslatable } from './arguments.ts';
import { expanding, hasPlaceholder, mapPieces, placeholderText } from './placeholders.ts';

export type Data = Content & { readonly option: Option };

export function dropsLineBreaks({ name }: Option): boolean {
  return name === 'data' || name === 'data-ascii';
}

/** What `-d` and its kin add up to. */
export function dataOf(curl: Curl): Data | undefined {
  const options = curl.all('data', 'data-ascii', 'data-binary', 'data-raw', 'data-urlencode', 'json');
  const parts = parseEach(options, (option): Data => {
    const content = contentOf(option, curl);
    if (content.file === undefined || options.length === 1) return { ...content, option };
    throw untranslatable(option, 'A step sends a file or text, not both. Put the whole body in the file.');
  });
  const [first] = parts;
  if (!first || first.file !== undefined) return first;
  const text = parts.reduce(
    (joined, part) => joined + (joined === '' || part.option.name === 'json' ? '' : '&') + part.text,
    '',
  );
  return { text, option: first.option };
}

function contentOf(option: Option, curl: Curl): Content {
  if (option.name === 'data-urlencode') return { text: urlEncoded(option) };
  if (option.name === 'data-raw' || !option.value.startsWith('@')) return { text: option.value };
  const content = fileOrStdin(option.value.slice(1), option, curl);
  return content.text && dropsLineBreaks(option) ? { text: content.text.replace(/[\r\n]/g, '') } : content;
}

export function fileOrStdin(file: string, option: Option, curl: Curl): Content {
  if (file === '') throw untranslatable(option, 'It names no file.');
  const text = curl.readWrittenFile?.(file);
  if (text !== undefined) return { text };
  if (file !== '-' && file !== '/dev/stdin') return { file };
  if (curl.stdin) return curl.stdin;
  throw untranslatable(option, 'It reads stdin, which a step does not have. Name a file, or give the text.');
}

/** The forms of `--data-urlencode`: `content`, `=content` and `name=content`. */
export function urlEncoded(option: Option): string {
  const { value } = option;
  const separator = value.indexOf('=');
  if (separator < 0 && value.includes('@')) {
    throw untranslatable(
      option,
      'A step cannot encode a file into one field. Put the text in a variable, as in "name=$TEXT".',
    );
  }
  const content = mapPieces(
    value.slice(separator + 1),
    (text) => percentEncode(text).replaceAll('%20', '+'),
    (placeholder) => {
      if (!placeholder.isInJsonString) return placeholderText({ ...placeholder, expands: true });
      throw untranslatable(
        option,
        'A step cannot escape a value for JSON and then for a form. Send the JSON itself.',
      );
    },
  );
  return separator > 0 ? value.slice(0, separator + 1) + content : content;
}

/** In `a=$A&$MORE`, the first is a value and gets escaped; the second brings its own `=` and `&`. */
export function expandingValues(form: string): string {
  return form.replace(/=[^&]*/g, (value) => expanding(value));
}

export function hasTypedCredential(form: string): boolean {
  return form
    .split('&')
    .some((field) => isCredentialName(field.split('=', 1)[0] ?? '') && !hasPlaceholder(field));
}
