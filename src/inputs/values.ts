import { KiB, MiB, MINUTE, SECOND } from '../support/units.ts';
import { InputFault, quoted } from './fault.ts';

export const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

export function asBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.toLowerCase());
}

export function parseBoolean(text: string): boolean {
  const value = asBoolean(text);
  if (value === undefined) throw new InputFault(`${quoted(text)} is not a boolean. Use true or false.`);
  return value;
}

export function keyword<const T extends string>(...words: T[]): (text: string) => T {
  return (text) => {
    const word = words.find((candidate) => candidate === text.toLowerCase());
    if (!word) throw new InputFault(`${quoted(text)} is not known. Use one of: ${words.join(', ')}.`);
    return word;
  };
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InputFault(`${quoted(text)} is not a whole number of ${least} or more.`);
  };
}

export function parseRetries(text: string): number {
  if (text.toLowerCase() === 'unlimited') return Infinity;
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InputFault(`${quoted(text)} is not a count. Use a whole number such as 3, or unlimited.`);
}

export function parseFactor(text: string): number {
  if (/^\d{1,6}(\.\d+)?$/.test(text) && Number(text) >= 1) return Number(text);
  throw new InputFault(`${quoted(text)} is not a factor. Use a number of 1 or more, such as 1.5.`);
}

/** How many probes may fail: so many, or such a part of them all. */
export type Tolerance = { readonly count: number } | { readonly percent: number };

export function parseTolerance(text: string): Tolerance {
  const [, percent] = /^(\d{1,2}(?:\.\d+)?) ?%$/.exec(text) ?? [];
  if (percent) return { percent: Number(percent) };
  if (/^\d{1,15}$/.test(text)) return { count: Number(text) };
  throw new InputFault(`${quoted(text)} is neither a count nor a share below 100%. Write it like 3 or 5%.`);
}

export function parseHttpVersion(text: string): '1.1' | '2' {
  const version = text.replace(/^h(ttp)?\/?/i, '');
  if (version === '1.1') return version;
  if (version === '2' || version === '2.0') return '2';
  throw new InputFault(`${quoted(text)} is not known. Use 1.1 or 2.`);
}

/** Blanks may belong to a password; the line break or byte-order mark that a secret was saved with does not. */
export function parsePassword(text: string): string {
  return text.replace(/^\ufeff|\r?\n$/g, '');
}

export function parseMethod(text: string): string {
  if (HTTP_TOKEN.test(text)) return text.toUpperCase();
  throw new InputFault(`${quoted(text)} is not an HTTP method. Use one word, such as POST.`);
}

const AMOUNT = String.raw`(\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})`;

const TIME_UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, 60 * MINUTE],
];

/** In milliseconds. */
export function parseDuration(text: string): number {
  if (new RegExp(`^${AMOUNT}$`).test(text)) {
    if (Number(text) < 1000) return Number(text) * SECOND;
    throw new InputFault(
      `${text} is ambiguous: a bare number is seconds here, but milliseconds in other actions. Write ${text}ms or ${text}s.`,
    );
  }
  const part = new RegExp(`${AMOUNT} *([a-z]+) *`, 'iy');
  let total = 0;
  do {
    const [, amount, name = ''] = part.exec(text) ?? [];
    const unit = TIME_UNITS.find(([names]) => names.test(name.toLowerCase()));
    if (!unit) throw new InputFault(`${quoted(text)} is not a duration. Write it like 500ms, 30s or 1m30s.`);
    total += Number(amount) * unit[1];
  } while (part.lastIndex < text.length);
  return total;
}

export function parsePositiveDuration(text: string): number {
  const duration = parseDuration(text);
  if (duration === 0) throw new InputFault('It must be longer than zero, such as 5m.');
  return duration;
}

const SIZE_UNITS = new Map<string, number>([
  ['', 1],
  ['k', 1e3],
  ['m', 1e6],
  ['g', 1e9],
  ['t', 1e12],
  ['ki', KiB],
  ['mi', MiB],
  ['gi', KiB * MiB],
  ['ti', MiB * MiB],
]);

/** In bytes. */
export function parseSize(text: string): number {
  const [, amount, prefix] = new RegExp(`^${AMOUNT} *((?:[kmgt]i?)?)(?:b|bytes?)?$`, 'i').exec(text) ?? [];
  const unit = prefix === undefined ? undefined : SIZE_UNITS.get(prefix.toLowerCase());
  if (!unit) throw new InputFault(`${quoted(text)} is not a size. Write it like 512, 64kB, 10MB or 1GiB.`);
  return Math.round(Number(amount) * unit);
}

/** A limit that `none` lifts, and 0 too, as in curl. */
export function liftable(parse: (text: string) => number): (text: string) => number {
  return (text) => (/^(none|unlimited)$/i.test(text) ? Infinity : parse(text) || Infinity);
}

export interface Line {
  /** Trimmed. */
  readonly text: string;
  readonly number: number;
}

export function splitLines(text: string): Line[] {
  return text.split(/\r\n|\r|\n/).map((line, index) => ({ text: line.trim(), number: index + 1 }));
}

/** The lines that say something: no blanks, no `#` comments, and no `- ` left from a YAML list. */
export function contentLines(text: string): Line[] {
  return splitLines(text)
    .filter((line) => line.text !== '' && !line.text.startsWith('#'))
    .map((line) => ({ ...line, text: line.text.replace(/^-\s+/, '') }));
}

export function parseList(text: string): string[] {
  // Read loosely, a JSON array and YAML's [a, b] are both a plain list with brackets and quotes.
  const items = /^\[.*\]$/s.test(text) ? text.slice(1, -1) : text;
  return contentLines(items)
    .flatMap((line) => line.text.split(/[\s,]+/))
    .map((item) => item.replace(/^["']|["']$/g, ''))
    .filter((item) => item !== '');
}
