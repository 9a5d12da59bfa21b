// jq on a reply's body. A path becomes a JSONPath, and a comparison becomes a question about it.
import { computedText, hasPlaceholder, placeholdersIn, placeholderText } from '../../curl/placeholders.ts';
import { NULL, YES } from '../run/questions.ts';
import type { Trial } from '../run/trial.ts';
import { checkValue } from '../run/values.ts';
import type { Value } from './jq-build.ts';
import type { Filter } from './jq-syntax.ts';

export interface Reading {
  readonly trial: Trial;
  /** The request whose reply is read. */
  readonly index: number | undefined;
  readonly lookUp: (name: string) => Value | undefined;
}

/** What a filter gives: a value, the JSONPath of one that is not null, or nothing at all. */
export type Result = Value | { readonly path: string } | 'empty';

/** Undefined for a filter that no check can stand for. */
export function readJson(filter: Filter, reading: Reading): Result | undefined {
  switch (filter.type) {
    case 'empty':
      return 'empty';
    case 'literal':
      return filter;
    case 'variable':
      return reading.lookUp(filter.name);
    case 'string':
      return filter.parts.every((part) => typeof part === 'string')
        ? { text: filter.parts.join('') }
        : undefined;
    case 'path': {
      const path = jsonPath(filter.steps);
      return path !== '$' && isEqual(path, NULL, reading) ? { json: NULL } : { path };
    }
    case 'binary':
      return readBinary(filter, reading);
  }
}

function jsonPath(steps: readonly (string | number)[]): string {
  const spelled = steps.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return /^[a-z_]\w*$/i.test(step) ? `.${step}` : `['${step}']`;
  });
  return `$${spelled.join('')}`;
}

function isEqual(path: string, value: string, { trial, index }: Reading): boolean {
  return trial.ask({ kind: 'value', subject: path }, value, index);
}

export function isTruthy(result: Result, reading: Reading): boolean {
  if (result === 'empty') return false;
  if ('path' in result) return result.path === '$' || !isEqual(result.path, 'false', reading);
  return !('json' in result) || !/^(null|false)$/.test(result.json);
}

function readBinary(
  { operator, left, right }: Filter & { type: 'binary' },
  reading: Reading,
): Result | undefined {
  const first = readJson(left, reading);
  if (first === undefined) return undefined;
  if (operator === '//') return isTruthy(first, reading) ? first : readJson(right, reading);
  const second = readJson(right, reading);
  if (second === undefined || first === 'empty' || second === 'empty' || operator === '+') return undefined;
  const holds =
    operator === 'and' || operator === 'or'
      ? [first, second][operator === 'and' ? 'every' : 'some']((side) => isTruthy(side, reading))
      : compare(first, operator, second, reading);
  return holds === undefined ? undefined : { json: String(holds) };
}

function compare(
  left: Exclude<Result, 'empty'>,
  operator: string,
  right: Exclude<Result, 'empty'>,
  reading: Reading,
): boolean | undefined {
  if ('path' in right) return undefined;
  const value = 'json' in right ? right.json : checkValue(right.text);
  if (placeholdersIn(value).some(({ kind }) => kind !== 'variable' && kind !== 'expression'))
    return undefined;
  const isEquality = operator === '==' || operator === '!=';
  if (!('path' in left)) {
    const known = 'json' in left ? left.json : checkValue(left.text);
    // To jq, null is below every number.
    if (!isEquality) return known === NULL && /^-?\d/.test(value) ? operator.startsWith('<') : undefined;
    return hasPlaceholder(value) && known !== NULL ? undefined : (known === value) === (operator === '==');
  }
  if (isEquality) return (value !== NULL && isEqual(left.path, value, reading)) === (operator === '==');
  if (!/^-?\d/.test(value)) return undefined;
  return reading.trial.ask(
    { kind: 'check', subject: `${left.path} ${operator} ${value}` },
    YES,
    reading.index,
  );
}

/** What jq prints for a result, without the line break. `isRaw` is its -r. */
export function printed(result: Exclude<Result, 'empty'>, { index }: Reading, isRaw: boolean): string {
  if ('json' in result) return result.json;
  if ('text' in result) return isRaw ? result.text : `"${result.text}"`;
  if (result.path === '$') return computedText("the reply's body as jq lays it out");
  return placeholderText({ kind: 'reply', source: result.path, index, isJson: isRaw ? undefined : true });
}
