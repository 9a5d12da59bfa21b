// What `${NAME…}` makes of a variable's value.
import type { ParameterExpansionPart, Word } from 'unbash';
import {
  computedText,
  expressionOf,
  expressionString,
  hasPlaceholder,
  isUntrusted,
  onlyPlaceholder,
  type Placeholder,
  placeholderText,
  textExpression,
} from '../../curl/placeholders.ts';
import { globSource } from './patterns.ts';
import { jump, type Shell } from './shell.ts';
import { changeText, withKnownValues } from './text-samples.ts';
import { isEmpty, numberIn } from './values.ts';

export interface WordReader {
  text(word: Word): string;
  pattern(word: Word): string;
}

export function expandParameter(
  part: ParameterExpansionPart,
  shell: Shell,
  read: WordReader,
): readonly string[] {
  const { parameter, index, prefix, operation } = part;
  const what = `\${${prefix ?? ''}${/^\w*/.exec(parameter)?.[0]}…}`;
  if (!/^(\w+|[@*#?])$/.test(parameter)) return [computedText(what)];
  const all = shell.values(parameter);
  const isList = /^[@*]$/.test(index?.text ?? parameter);
  const position = index && !isList ? numberIn(read.text(index)) : 0;
  if (position === undefined || prefix === '!' || (isList && operation)) return [computedText(what)];
  const value = all.at(position) ?? '';
  if (prefix === '#')
    return [isList ? String(all.length) : changeText(value, what, (text) => String(text.length))];
  if (!operation) return isList ? all : [value];

  switch (operation.type) {
    case 'Default':
      return [withDefault(value, operation.operator, () => read.text(operation.operand), part, shell)];
    case 'Remove': {
      const glob = read.pattern(operation.operand);
      const opening = onlyPlaceholder(withKnownValues(value));
      if (opening && isExpressible(opening) && glob === '/' && operation.operator.startsWith('%')) {
        return [placeholderText({ ...opening, dropsFinalSlash: true })];
      }
      if (hasPlaceholder(glob)) return [computedText(what)];
      return [changeText(value, what, (text) => withoutEdge(text, operation.operator, glob))];
    }
    case 'Slice': {
      const [from, length] = [operation.offset, operation.length].map(
        (word) => word && Number(read.text(word)),
      );
      if (!Number.isInteger(from) || Number.isNaN(length)) return [computedText(what)];
      return [changeText(value, what, (text) => text.slice(from).slice(0, length))];
    }
    default:
      return [computedText(what)];
  }
}

function isExpressible({ kind, dropsFinalSlash }: Placeholder): boolean {
  return (kind === 'variable' || kind === 'expression') && !dropsFinalSlash;
}

function withDefault(
  value: string,
  operator: string,
  readOperand: () => string,
  { parameter }: ParameterExpansionPart,
  shell: Shell,
): string {
  const sign = operator.slice(-1);
  const placeholder = onlyPlaceholder(withKnownValues(value));
  if (!operator.startsWith(':')) {
    // Without the colon it asks whether the variable is set, which an empty one is too.
    const isSet = shell.variables.has(parameter) || onlyPlaceholder(value)?.definition !== undefined;
    if (isSet) return sign === '+' ? readOperand() : value;
    if (sign === '+' || readOperand() !== '') return computedText(`\${${parameter}${operator}…}`);
  }
  if (sign === '+') return isEmpty(shell.trial, value) ? '' : readOperand();
  if (sign === '?') return isEmpty(shell.trial, value) ? jump('exit', 1) : value;

  const fallback = readOperand();
  const result =
    (fallback === '' ? value : placeholder && eitherOf(placeholder, fallback)) ??
    (isEmpty(shell.trial, value) ? fallback : value);
  if (sign === '=') shell.set(parameter, [result]);
  return result;
}

/** The workflow's own `a || b`, if it can say both. */
function eitherOf(first: Placeholder, fallback: string): string | undefined {
  const second = onlyPlaceholder(fallback);
  if (!isExpressible(first) || (second ? !isExpressible(second) : hasPlaceholder(fallback))) return undefined;
  const typed = expressionOf(first);
  const mayBeNoText = /^(inputs|matrix)\.|[=!<>&]/.test(typed);
  const source = `${mayBeNoText ? textExpression(typed) : typed} || ${second ? expressionOf(second) : expressionString(fallback)}`;
  // Whether the result can be trusted is read from its definition, so it takes on that of its least trusted part.
  const weakest = [first, second].find((part) => part && isUntrusted(part)) ?? first;
  const definition = weakest.definition?.includes('${{') ? weakest.definition : undefined;
  return placeholderText({ kind: 'expression', source, definition });
}

function withoutEdge(text: string, operator: string, glob: string): string {
  const pattern = new RegExp(`^${globSource(glob)}$`);
  const lengths = Array.from({ length: text.length + 1 }, (_, length) => length);
  const isStart = operator.startsWith('#');
  const edge = (length: number): string =>
    isStart ? text.slice(0, length) : text.slice(text.length - length);
  const cut =
    (operator.length === 2 ? lengths.reverse() : lengths).find((length) => pattern.test(edge(length))) ?? 0;
  return isStart ? text.slice(cut) : text.slice(0, text.length - cut);
}
