// The values of `expand-env` that are not simply what the environment holds.

/** The names that need not be in the environment. They are functions because formatting a date loads the time zones. */
export const CLOCK_VARIABLES: ReadonlyMap<string, (start: Date) => string> = new Map([
  ['NOW', (start: Date) => start.toISOString().replace(/\.\d+Z$/, 'Z')],
  ['NOW_UNIX', (start: Date) => String(Math.floor(start.getTime() / 1000))],
]);

/** The longest start of `text` that fits and ends between two characters as a reader sees them. */
export function cutToLength(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const end = new Intl.Segmenter().segment(text).containing(longest)?.index;
  // If even the first character is too long, as a joined emoji may be, its whole code points are kept.
  return end ? text.slice(0, end) : text.slice(0, longest).replace(/[\ud800-\udbff]$/, '');
}
