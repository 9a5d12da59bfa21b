import type { Expansion } from '../inputs/expansion.ts';
import { InputFault } from '../inputs/fault.ts';
import { compareNumbers, isNumber, type Json } from './json.ts';
import type { Kind } from './value-kinds.ts';
import { readList, readPattern, readWord, type Word } from './typed-values.ts';

/** A string says why the question makes no sense for this value. Then neither it nor its opposite holds. */
export type Answer = boolean | string;
export type Test = (found: Json) => Answer;

export interface Operator {
  /** Makes the test from the value as it was typed. */
  compile(typed: string, kind: Kind, expansion: Expansion): Test;
  /** It is the opposite of its test. */
  readonly negates?: true;
}

const NOT_TEXT = 'it is not text';

/** A number counts as its digits. */
export function textOf(found: Json): string | undefined {
  return typeof found === 'string' || isNumber(found) ? String(found) : undefined;
}

const equals: Operator = { compile: (typed, kind, expansion) => kind.equalTo(readWord(typed, expansion)) };

function ordered(accepts: (order: number) => boolean): Operator {
  return {
    compile(typed, kind, expansion) {
      const bound = kind.bound(readWord(typed, expansion));
      return (found) => {
        const number = typeof found === 'string' ? kind.numberIn?.(found) : found;
        return isNumber(number) ? accepts(compareNumbers(number, bound)) : 'it is not a number';
      };
    },
  };
}

function partTest(method: 'includes' | 'startsWith' | 'endsWith', word: Word, kind: Kind): Test {
  const fold = (text: string): string => kind.fold?.(text) ?? text;
  const part = fold(word.text);
  if (part === '')
    throw new InputFault('Empty text is part of every text, so this checks nothing. Give a value.');
  return (found) => {
    const text = textOf(found);
    return text === undefined ? NOT_TEXT : fold(text)[method](part);
  };
}

function edge(method: 'startsWith' | 'endsWith'): Operator {
  return { compile: (typed, kind, expansion) => partTest(method, readWord(typed, expansion), kind) };
}

const contains: Operator = {
  compile(typed, kind, expansion) {
    const word = readWord(typed, expansion);
    const [inText, isElement] = [partTest('includes', word, kind), kind.equalTo(word)];
    return (found) => {
      if (Array.isArray(found)) return found.some(isElement);
      return typeof found === 'string' ? inText(found) : 'it is neither text nor an array';
    };
  },
};

const matches: Operator = {
  compile(typed, _kind, expansion) {
    const pattern = readPattern(typed, expansion);
    return (found) => {
      const text = textOf(found);
      return text === undefined ? NOT_TEXT : pattern.test(text);
    };
  },
};

const isIn: Operator = {
  compile(typed, kind, expansion) {
    const tests = readList(typed, expansion).map((word) => kind.equalTo(word));
    return (found) => tests.some((test) => test(found));
  },
};

const exists: Operator = {
  compile(typed) {
    if (typed !== '') throw new InputFault('"exists" takes no value. For the opposite, write "not exists".');
    return () => true;
  },
};

/** What it is compared with is known only once the step runs, so `judge` makes the comparison. */
const changes: Operator = {
  compile(typed) {
    if (typed === '') return () => true;
    throw new InputFault('"changes" takes no value. Check the new value on a line of its own.');
  },
};

export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ['==', equals],
  ['!=', { ...equals, negates: true }],
  ['<', ordered((order) => order < 0)],
  ['<=', ordered((order) => order <= 0)],
  ['>', ordered((order) => order > 0)],
  ['>=', ordered((order) => order >= 0)],
  ['contains', contains],
  ['starts-with', edge('startsWith')],
  ['ends-with', edge('endsWith')],
  ['matches', matches],
  ['in', isIn],
  ['exists', exists],
  ['changes', changes],
]);
