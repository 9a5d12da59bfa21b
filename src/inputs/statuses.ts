import { ERROR_KINDS, type ErrorKind } from '../support/failure.ts';
import { InputFault, parseEach, quoted } from './fault.ts';
import { asBoolean, parseList } from './values.ts';

type Range = readonly [from: number, to: number];

export interface StatusList {
  readonly listed: readonly Range[];
  readonly excepted: readonly Range[];
}

export function isAmong(ranges: readonly Range[], status: number): boolean {
  return ranges.some(([from, to]) => from <= status && status <= to);
}

export function lists({ listed, excepted }: StatusList, status: number): boolean {
  return isAmong(listed, status) && !isAmong(excepted, status);
}

const SUCCESS: Range = [200, 299];

export const OUTSIDE_2XX: StatusList = { listed: [[0, 999]], excepted: [SUCCESS] };

function rangeOf(entry: string, otherEntries: string): Range {
  const [, hundreds] = /^([1-9])xx$/.exec(entry) ?? [];
  if (hundreds) return [Number(hundreds) * 100, Number(hundreds) * 100 + 99];
  const [, from, to = from] = /^([1-9]\d\d)(?:-([1-9]\d\d))?$/.exec(entry) ?? [];
  if (from && Number(from) <= Number(to)) return [Number(from), Number(to)];
  throw new InputFault(
    `${quoted(entry)} is not known. Use ${otherEntries}statuses like 404, 5xx, 500-504 or not 404.`,
  );
}

function entriesOf(text: string): string[] {
  const joined = text
    .toLowerCase()
    .replace(/(\bnot|!)[ \t]+/g, '!')
    .replace(/(?<=\d) ?[-–] ?(?=\d)/g, '-');
  const entries = parseList(joined);
  if (entries.length === 0) throw new InputFault('The list is empty. Name a status such as 404 or 5xx.');
  return [...new Set(entries)];
}

function statusList(entries: readonly string[], otherEntries = ''): StatusList {
  const [listed, excepted] = [[] as Range[], [] as Range[]];
  parseEach(entries, (entry) => {
    const [into, statuses] = entry.startsWith('!') ? [excepted, entry.slice(1)] : [listed, entry];
    into.push(rangeOf(statuses, otherEntries));
  });
  return { listed, excepted };
}

export function parseFailOnStatus(text: string): StatusList {
  const switchedOn = text.toLowerCase() === 'none' ? false : asBoolean(text);
  if (switchedOn !== undefined) return switchedOn ? OUTSIDE_2XX : statusList([]);
  const list = statusList(entriesOf(text), 'true, false or ');
  return list.listed.length > 0 ? list : { ...OUTSIDE_2XX, excepted: [SUCCESS, ...list.excepted] };
}

export function parseExpectStatus(text: string): StatusList {
  const list = statusList(entriesOf(text));
  // Exceptions alone narrow what passes by default; they never let a 500 through.
  const statuses = list.listed.length > 0 ? list : { ...list, listed: [SUCCESS] };
  for (let status = 100; status <= 999; status++) if (lists(statuses, status)) return statuses;
  throw new InputFault('No status could pass. List at least one that is not taken out again.');
}

const RETRY_CLASSES = ['safe', 'transient', 'all'] as const;
const FINAL_KINDS: readonly string[] = ['input', 'aborted', 'cancelled'] satisfies ErrorKind[];

export type RetryWord = (typeof RETRY_CLASSES)[number] | ErrorKind;

export interface RetryOn {
  readonly words: ReadonlySet<RetryWord>;
  readonly statuses: StatusList;
}

export function parseRetryOn(text: string): RetryOn {
  const entries = entriesOf(text);
  const words = new Set<RetryWord>(
    [...RETRY_CLASSES, ...ERROR_KINDS].filter((word) => entries.includes(word)),
  );
  const final = entries.find((entry) => FINAL_KINDS.includes(entry));
  if (final) throw new InputFault(`"${final}" always ends the step, so it cannot be retried. Take it out.`);
  const others = entries.filter((entry) => !words.has(entry as RetryWord));
  return { words, statuses: statusList(others, 'safe, transient, all, error kinds such as timeout, or ') };
}
