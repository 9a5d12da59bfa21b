// `jq -n --arg …`: the JSON that it prints, byte for byte, with placeholders in its strings.
import { escapeJson, unicodeEscape } from '../../../support/escapes.ts';
import { mapPieces, placeholderText } from '../../curl/placeholders.ts';
import type { Filter } from './jq-syntax.ts';

/** A string's text, or any other value as JSON. */
export type Value = { readonly text: string } | { readonly json: string };

/** `indent` is undefined for jq's compact form. Undefined for a filter that does more than put values together. */
export function buildJson(
  filter: Filter,
  lookUp: (name: string) => Value | undefined,
  indent?: string,
): string | undefined {
  if (filter.type !== 'array' && filter.type !== 'object') {
    const value = valueOf(filter, lookUp);
    return value && ('json' in value ? value.json : quoted(value.text));
  }
  const inner = indent === undefined ? undefined : `${indent}  `;
  // As in jq, a repeated key keeps its first place and its last value.
  const entries =
    filter.type === 'array'
      ? filter.items.map((item) => [undefined, item] as const)
      : [...new Map(filter.members)];
  const items = entries.map(([key, item]) => {
    const json = buildJson(item, lookUp, inner);
    return json && (key === undefined ? json : `${quoted(key)}:${inner ? ' ' : ''}${json}`);
  });
  if (items.includes(undefined)) return undefined;
  const [open, close] = filter.type === 'array' ? '[]' : '{}';
  if (!inner || items.length === 0) return `${open}${items.join(',')}${close}`;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

function valueOf(filter: Filter, lookUp: (name: string) => Value | undefined): Value | undefined {
  if (filter.type === 'literal') return filter;
  if (filter.type === 'variable') return lookUp(filter.name);
  const isSum = filter.type === 'binary' && filter.operator === '+';
  const parts = filter.type === 'string' ? filter.parts : isSum ? [filter.left, filter.right] : [undefined];
  const texts = parts.map((part) => {
    if (typeof part !== 'object') return part;
    const value = valueOf(part, lookUp);
    return value && 'text' in value ? value.text : undefined;
  });
  return texts.includes(undefined) ? undefined : { text: texts.join('') };
}

function quoted(text: string): string {
  const escaped = mapPieces(
    text,
    (literal) => escapeJson(literal).replace('\x7f', unicodeEscape),
    (placeholder) => placeholderText({ ...placeholder, expands: true, isInJsonString: true }),
  );
  return `"${escaped}"`;
}
