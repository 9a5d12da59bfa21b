/** A text with some of its escapes undone. */
export interface Unescaped {
  readonly text: string;
  /** For an offset in `text`, the offset in the original. */
  readonly origin: (offset: number) => number;
}

const BACKSLASHED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const character = (code: number): string => (code <= 0x10ffff ? String.fromCodePoint(code) : '\ufffd');

/** `%C3%A4` becomes two Latin-1 characters, which is one of the forms that a secret is searched in. */
const ESCAPES: readonly (readonly [RegExp, (match: string) => string])[] = [
  [/%[\da-f]{2}/gi, (match) => character(parseInt(match.slice(1), 16))],
  [
    /\\(u[\da-f]{4}|x[\da-f]{2}|[nrtbf]|[^\w\s]|_)/gi,
    (match) =>
      match.length > 2
        ? character(parseInt(match.slice(2), 16))
        : (BACKSLASHED[match.slice(1)] ?? match.slice(1)),
  ],
  [
    /&(#[xX][\da-fA-F]{1,6}|#\d{1,7}|amp|lt|gt|quot|apos);/g,
    (match) => ENTITIES[match.slice(1, -1)] ?? character(Number(`0${match.slice(2, -1)}`)),
  ],
];

const DEEPEST = 3;

function unescaped(form: Unescaped, [pattern, decode]: (typeof ESCAPES)[number]): Unescaped | undefined {
  if (form.text.search(pattern) < 0) return undefined;
  const offsets: number[] = [];
  let done = 0;
  const copyUpTo = (end: number): void => {
    while (done < end) offsets.push(done++);
  };
  const text = form.text.replace(pattern, (match: string, ...rest: unknown[]) => {
    copyUpTo(rest.at(-2) as number);
    const decoded = decode(match);
    offsets.push(...Array<number>(decoded.length).fill(done));
    done += match.length;
    return decoded;
  });
  copyUpTo(form.text.length + 1);
  return { text, origin: (offset) => form.origin(offsets[offset] ?? form.text.length) };
}

/** The text itself, and as it reads with percent, backslash and HTML escapes undone, in every order. */
export function unescapedForms(text: string): Unescaped[] {
  const forms = new Map<string, Unescaped>([[text, { text, origin: (offset) => offset }]]);
  let level = [...forms.values()];
  for (let depth = 0; depth < DEEPEST && level.length > 0; depth++) {
    const next = level.flatMap((form) => ESCAPES.flatMap((escape) => unescaped(form, escape) ?? []));
    level = next.filter((form) => !forms.has(form.text) && forms.set(form.text, form));
  }
  return [...forms.values()];
}
