import type { Address } from '../../request/address.ts';
import type { Explanations } from './explanation.ts';
import { originInWords } from './origin-in-words.ts';

const SEE_REPLY = "Check extract against the trigger's reply, which log: verbose shows.";

/** Why a value from the trigger's reply makes no URL to probe. */
const UNUSABLE = {
  'no-header': [
    'is in none of the headers Azure-AsyncOperation, Operation-Location and Location',
    'Extract an id or a URL from the body, and use it as {name}.',
  ],
  empty: ['is empty or null', SEE_REPLY],
  'empty-list': ['is an empty list', `Nothing may have been started. ${SEE_REPLY}`],
  several: [
    'is an array or an object',
    'Extract one value; or end the extract with "list" to follow each element.',
  ],
  'too-many': ['makes more than 1000 targets', SEE_REPLY],
  dots: ['makes a "." or ".." path segment, which would change the path', SEE_REPLY],
  trigger: [
    'is the trigger itself, which a probe could fire again',
    'Give wait-url the URL that shows the result.',
  ],
  'not-url': [
    'does not make a valid URL',
    `A value that opens the line must start with https:// or /. ${SEE_REPLY}`,
  ],
} as const;

declare module '../../support/failure.ts' {
  interface Problems {
    'unusable-value': { value: string; why: keyof typeof UNUSABLE };
    'foreign-probe': { from: Address; to: Address };
  }
}

export const FOLLOW_PROBLEMS = {
  'unusable-value': ({ value, why }) => [
    `it cannot be followed: the value for ${value} in wait-url ${UNUSABLE[why][0]}`,
    UNUSABLE[why][1],
  ],
  'foreign-probe': ({ from, to }) => [
    `it cannot be followed: the server points to another origin, ${originInWords(from, to)}, which was not contacted`,
    'If that origin may have the credentials too, add it to trusted-origins.',
  ],
} satisfies Partial<Explanations>;
