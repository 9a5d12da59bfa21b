// Where the parts of a step stand in the text of its file.
import { isMap, isScalar, type Pair, type ParsedNode, type YAMLMap } from 'yaml';
import type { Mapping } from '../rewrite.ts';

export type Entry = Pair<ParsedNode, ParsedNode | null>;

export interface WrittenStep {
  /** Of the whole file. */
  readonly text: string;
  readonly node: YAMLMap.Parsed;
  readonly data: Mapping;
  readonly isInFlowList: boolean;
}

export const keyOf = ({ key }: Entry): string => (isScalar(key) ? String(key.value) : '');

export function lineStart(text: string, offset: number): number {
  while (offset > 0 && !'\r\n'.includes(text.charAt(offset - 1))) offset--;
  return offset;
}

/** Before the line break. */
export function lineEnd(text: string, offset: number): number {
  while (offset < text.length && !'\r\n'.includes(text.charAt(offset))) offset++;
  return offset;
}

/** After an entry's last character. The range of a node in block style also holds the blank lines and comments below it. */
export function endOf(text: string, { key, value }: Entry): number {
  const last = isMap(value) && !value.flow ? value.items.at(-1) : undefined;
  if (last) return endOf(text, last);
  return text.slice(0, (value ?? key).range[1]).trimEnd().length;
}

export function indentAt(text: string, offset: number): string {
  return ' '.repeat(offset - lineStart(text, offset));
}

export function lineBreakAt(text: string, offset: number): string {
  const start = lineStart(text, offset);
  return /\r\n|\r|\n/.exec(text.slice(offset))?.[0] ?? /\r\n$|\r$/.exec(text.slice(0, start))?.[0] ?? '\n';
}
