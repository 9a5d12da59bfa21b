// One pair of `extract`: `name: SUBJECT [count] [matches PATTERN]`.
import { InputFault, quoted } from '../inputs/fault.ts';
import type { Outcome } from './check.ts';
import type { Cursor } from './cursor.ts';
import type { Evidence } from './evidence.ts';
import { writeJson, type Json } from './json.ts';
import { withinLimit } from './time-limit.ts';
import { textOf } from './operators.ts';
import {
  NOTHING_THERE,
  readSubject,
  refuseVariables,
  shown,
  withoutFinalBreak,
  type Language,
  type Subject,
} from './subjects.ts';
import { readPattern } from './typed-values.ts';

export interface Extraction {
  readonly subject: Subject;
  readonly pattern?: RegExp;
}

/** Checks an output's name and adds it to `taken`, which is in lower case: the runner ignores case. */
export function claimName(name: string, taken: Set<string>): void {
  if (!/^[A-Za-z_][\w-]*$/.test(name)) {
    throw new InputFault(
      `${quoted(name)} cannot name an output. Use letters, digits, - and _ with a letter first, as in "id: $.id".`,
    );
  }
  if (/^(ok$|error-)/i.test(name)) {
    throw new InputFault('The outputs ok and error-* tell how the step ended. Choose another name.');
  }
  if (taken.has(name.toLowerCase())) {
    throw new InputFault(`${quoted(name)} is used twice, letter case aside. Give each output its own name.`);
  }
  taken.add(name.toLowerCase());
}

export function readExtraction(cursor: Cursor, language: Language): Extraction {
  const subject = readSubject(cursor, language);
  if (cursor.rest === '') return { subject };
  if (!cursor.take(/^matches\b/i)) {
    throw new InputFault(
      'Only "count" or "matches /pattern/" may follow the subject. A check belongs in expect.',
    );
  }
  const typed = cursor.advance(cursor.rest.length);
  refuseVariables(typed, language.expansion);
  return { subject, pattern: readPattern(typed, language.expansion) };
}

/** A success has no `found`: what is extracted is often a token. */
export async function extract(
  { subject, pattern }: Extraction,
  evidence: Evidence,
): Promise<Outcome & { value?: string }> {
  const read = await subject.read(evidence);
  if (typeof read === 'string') return { passed: false, note: read };
  if (read.length === 0) return { passed: false, note: NOTHING_THERE };
  const matches = subject.name === 'body' ? [withoutFinalBreak(read[0] as string)] : (read as Json[]);
  const whole = matches.length === 1 ? matches[0]! : matches;
  if (!pattern) return { passed: true, value: typeof whole === 'string' ? whole : writeJson(whole) };
  const candidates = subject.name === 'body' ? new Set([...matches, ...read]) : matches;
  const value = withinLimit('pattern', () => firstCapture(pattern, candidates));
  if (value !== undefined) return { passed: true, value };
  return { passed: false, ...shown(subject, whole), note: 'the pattern finds nothing' };
}

/** The first group that took part, or the whole match if the pattern has no group. */
function firstCapture(pattern: RegExp, candidates: Iterable<Json>): string | undefined {
  for (const candidate of candidates) {
    const text = textOf(candidate);
    const [whole, ...groups] = (text === undefined ? null : pattern.exec(text)) ?? [];
    const capture = groups.length > 0 ? groups.find((group) => group !== undefined) : whole;
    if (capture !== undefined) return capture;
  }
  return undefined;
}
