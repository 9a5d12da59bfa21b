// Writes the new steps in place of the old one. What a key keeps is copied from the file, not written anew.
import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, type Pair, type ParsedNode, type YAMLMap } from 'yaml';
import { InputFault } from '../../inputs/fault.ts';
import { asMapping, textOf } from '../actions/mapping.ts';
import type { Mapping } from '../rewrite.ts';
import type { Edit } from './edits.ts';
import { blockLines, commentsIn, flowText } from './yaml-text.ts';

type Entry = Pair<ParsedNode, ParsedNode | null>;

export interface WrittenStep {
  /** Of the whole file. */
  readonly text: string;
  readonly node: YAMLMap.Parsed;
  readonly data: Mapping;
  readonly isInFlowList: boolean;
}

const keyOf = ({ key }: Entry): string => (isScalar(key) ? String(key.value) : '');
const isReplaced = (key: string): boolean =>
  ['uses', 'with', 'run', 'shell', 'working-directory'].includes(key);

function lineStart(text: string, offset: number): number {
  while (offset > 0 && !'\r\n'.includes(text.charAt(offset - 1))) offset--;
  return offset;
}

/** Before the line break. */
function lineEnd(text: string, offset: number): number {
  while (offset < text.length && !'\r\n'.includes(text.charAt(offset))) offset++;
  return offset;
}

/** After an entry's last character. The range of a node in block style also holds the blank lines and comments below it. */
function endOf(text: string, { key, value }: Entry): number {
  const last = isMap(value) && !value.flow ? value.items.at(-1) : undefined;
  if (last) return endOf(text, last);
  return text.slice(0, (value ?? key).range[1]).trimEnd().length;
}

function indentAt(text: string, offset: number): string {
  return ' '.repeat(offset - lineStart(text, offset));
}

function lineBreakAt(text: string, offset: number): string {
  const start = lineStart(text, offset);
  return /\r\n|\r|\n/.exec(text.slice(offset))?.[0] ?? /\r\n$|\r$/.exec(text.slice(0, start))?.[0] ?? '\n';
}

/** Pinned to a commit, an action has its version in a comment: `uses: owner/name@3f2a… # v1.4.0`. */
export function versionComment({ text, node }: WrittenStep): string | undefined {
  const entry = node.items.find((candidate) => keyOf(candidate) === 'uses');
  const end = entry ? endOf(text, entry) : text.length;
  return /^\s+#\s*(?:\S*[=@])?(v?\d[\d.]*)\s*$/.exec(text.slice(end, lineEnd(text, end)))?.[1];
}

/** The old keys in their order, with each new one beside `uses`. A key that a step lacks is listed for its comments. */
function keyOrder(old: Mapping, step: Mapping): string[] {
  const added = Object.keys(step).filter((key) => key === 'uses' || !(key in old));
  const place = 'uses' in old ? 'uses' : 'run';
  const keys = Object.keys(old).flatMap((key) =>
    key === 'uses' ? added : key === place ? [key, ...added] : key,
  );
  // The inputs read best after the variables that they use.
  return 'with' in old ? keys : [...keys.filter((key) => key !== 'with'), 'with'];
}

function addedVariables(old: Mapping, step: Mapping): [string, unknown][] {
  return Object.entries(asMapping(step.env)).filter(([name]) => !Object.hasOwn(asMapping(old.env), name));
}

/** An entry's text up to `end`, if it can stay as it is or only gains variables. */
function keptText({ text, data }: WrittenStep, entry: Entry, step: Mapping, end: number): string | undefined {
  const [key, start] = [keyOf(entry), entry.key.range[0]];
  if (isReplaced(key)) return undefined;
  if (isDeepStrictEqual(step[key], data[key])) return text.slice(start, end);
  if (key !== 'env' || data.env === null) return undefined;
  if (!isMap(entry.value))
    throw new InputFault('Its env is a YAML alias, so no variable can be added. Write it out.');
  const last = entry.value.items.at(-1);
  if (!last) return undefined;
  const added = addedVariables(data, step);
  if (entry.value.flow) {
    const more = added.map(([name, value]) => `, ${flowText(name, value)}`).join('');
    return text.slice(start, endOf(text, last)) + more + text.slice(endOf(text, last), end);
  }
  const opening = lineBreakAt(text, start) + indentAt(text, last.key.range[0]);
  return [text.slice(start, end), ...added.flatMap(([name, value]) => blockLines(name, value, false))].join(
    opening,
  );
}

/** The comments of an entry that is written anew or dropped, a script's own among them. */
function commentsToKeep(old: WrittenStep, entry: Entry, source: string): string[] {
  const key = keyOf(entry);
  if (key === 'uses' && versionComment(old)) return [];
  const script = key === 'run' ? textOf(old.data.run) : '';
  // In a here-document, a line that opens with # is data.
  const ofScript = script.includes('<<') ? [] : (script.match(/(?<=^[ \t]*)#(?!!).*/gm) ?? []);
  return [...commentsIn(source), ...ofScript];
}

function replaceBlockStep(old: WrittenStep, steps: readonly Mapping[]): Edit {
  const { text, node } = old;
  const start = node.items[0]?.key.range[0] ?? node.range[0];
  const [indent, lineBreak] = [indentAt(text, start), lineBreakAt(text, start)];
  const onLines = (lines: readonly string[]): string =>
    lines.map((line) => lineBreak + (line && indent + line)).join('');

  let end = start;
  const entries = new Map<string, { entry: Entry; above: string; opening: string; end: number }>();
  for (const entry of node.items) {
    const gap = text.slice(end, entry.key.range[0]);
    const opening = /(\r\n|\r|\n) *$/.exec(gap)?.[0] ?? lineBreak + indent;
    end = lineEnd(text, endOf(text, entry));
    entries.set(keyOf(entry), { entry, above: gap.slice(0, -opening.length), opening, end });
  }

  // Below text that opens with "|", a comment or blanks that reach as far right would become part of it.
  const below = /^(?:\s|#.*)*[\r\n]/.exec(text.slice(end))?.[0] ?? '';
  const gaps = [...entries.values()].map(({ above }) => above).join('') + below;
  const allowsBlockText = !new RegExp(`^${indent} {4}.|^ *\t`, 'm').test(gaps);

  const written = steps.map((step, index) => {
    const comments: string[] = [];
    const parts = keyOrder(old.data, step).map((key) => {
      const place = entries.get(key);
      // The comments stay with the first step, and are not repeated.
      const above = index === 0 ? (place?.above ?? '') : '';
      const kept = place && keptText(old, place.entry, step, place.end);
      if (place && kept !== undefined) return above + place.opening + kept;
      if (place && index === 0)
        comments.push(...commentsToKeep(old, place.entry, text.slice(place.entry.key.range[0], place.end)));
      if (!(key in step)) return above;
      // Directly after the dash a comment would look lost, so there it waits for the next key.
      const remarks = key === 'uses' ? [] : comments.splice(0);
      return above + onLines([...remarks, ...blockLines(key, step[key], allowsBlockText)]);
    });
    return (parts.join('') + onLines(comments)).trimStart();
  });

  const dash = text.lastIndexOf('-', start);
  const prefix = text.slice(lineStart(text, start), start);
  const itemOpening = /^ *- +$/.test(prefix) ? prefix : `${indentAt(text, dash)}-${lineBreak}${indent}`;
  return { start, end, text: written.join(lineBreak + itemOpening) };
}

function replaceFlowStep(old: WrittenStep, steps: readonly Mapping[]): Edit {
  const { text, node } = old;
  const [start, end] = node.range;
  if (commentsIn(text.slice(start, end)).length > 0)
    throw new InputFault(
      'It is written in braces with a comment inside, which would be lost. Move the comment.',
    );
  const written = steps.map((step) => {
    const keys = keyOrder(old.data, step).filter((key) => key in step);
    const parts = keys.map((key) => {
      const entry = node.items.find((candidate) => keyOf(candidate) === key);
      return (entry && keptText(old, entry, step, endOf(text, entry))) ?? flowText(key, step[key]);
    });
    return `{ ${parts.join(', ')} }`;
  });
  const nextItem = `${lineBreakAt(text, start)}${indentAt(text, text.lastIndexOf('-', start))}- `;
  return { start, end, text: written.join(old.isInFlowList ? ', ' : nextItem) };
}

export function replaceStep(old: WrittenStep, steps: readonly Mapping[]): Edit {
  return old.node.flow ? replaceFlowStep(old, steps) : replaceBlockStep(old, steps);
}
