// The runner passes on any name under `with:`, and a job's own INPUT_* variables look just the same.
// This file decides which of those names are taken, which stop the step, and which only get a warning.
import type { Environment, RawInputs } from './inputs.ts';
import { INPUTS, isInputName, type InputName } from './table.ts';
import { bareName, likenessOf, suggestInput, type Likeness } from './unknown-names.ts';
import { asBoolean } from './values.ts';

export interface MeantInputs {
  readonly raw: RawInputs;
  readonly warnings: readonly string[];
  readonly faults: readonly string[];
}

/** An `INPUT_*` variable that has a value and is none of our inputs. */
interface Stranger {
  readonly variable: string;
  readonly name: string;
  readonly value: string;
  readonly likeness: Likeness | undefined;
}

const wordsOf = (text: string): ReadonlySet<string> => new Set(text.split(' '));

/** A job may well use these itself, so they stop a step only when something else is amiss too. */
const COMMON_WORDS = wordsOf('file token key user secret output auth cert');

/** These are more often a job's own than meant for us, so they never stop a step. */
const LOOSE_WORDS = wordsOf(
  'request location fail digest audience expected hold tolerance until socket compressed statusurl healthurl ' +
    'endpoint webhook webhookurl uri urls interval sleep retry ca verbose quiet silent clientid clientsecret',
);

/** Without one of these a step is slower, noisier or fails by itself. It sends the same and passes no more. */
const HARMLESS_TO_MISS = wordsOf(
  'retries retry-on retry-delay retry-backoff retry-max-delay connect-timeout timeout total-timeout ' +
    'wait-interval wait-tolerance delay concurrency max-redirects trusted-origins ca-cert insecure reuse-connections log summary',
);

const BODY_INPUTS: readonly InputName[] = ['body', 'body-file', 'files'];

/** Inputs that do the same job, and so leave no room for the one that a name suggests. */
const STAND_INS: Partial<Record<InputName, readonly InputName[]>> = {
  body: ['body-file'],
  'body-file': ['body', 'files'],
  'bearer-token': ['username', 'oidc-audience', 'token-url'],
  username: ['bearer-token', 'oidc-audience', 'token-url'],
};

/** `declared` holds the inputs that came under their right names. No message repeats a value. */
export function readMeantInputs(declared: RawInputs, env: Environment): MeantInputs {
  const raw = { ...declared };
  const [warnings, faults]: [string[], string[]] = [[], []];
  const strangers = strangersIn(env);

  const taken = strangers.filter((stranger) => {
    const { name, value, likeness } = stranger;
    if (likeness?.kind !== 'respelt' || !hasRoomFor(likeness.input, raw)) return false;
    raw[likeness.input] = value;
    warnings.push(`${name} is taken as ${likeness.input}. Write it that way. ${howToClear(stranger)}`);
    return true;
  });

  const others = strangers.filter((stranger) => !taken.includes(stranger));
  const missed = others.filter(({ likeness }) => likeness && isMissing(likeness.input, raw));
  // A name such as INPUT_DRY_RUN may be the job's own, but no job writes INPUT_BEARERTOKEN.
  const hasForeignName = [...missed, ...taken.filter(({ name }) => !name.includes('_'))].some(
    ({ name }) => !COMMON_WORDS.has(bareName(name)) && !LOOSE_WORDS.has(bareName(name)),
  );
  const countsCommonWords = hasForeignName || wouldSendNoBody(raw);

  for (const stranger of others) {
    const { name } = stranger;
    const meant = suggestInput(name);
    if (missed.includes(stranger) && stopsStep(stranger, countsCommonWords)) {
      faults.push(`${name}: There is no such input. Did you mean ${meant}? ${howToClear(stranger)}`);
    } else {
      warnings.push(
        `There is no input named ${name}, so it is ignored.${meant ? ` Did you mean ${meant}?` : ''}`,
      );
    }
  }
  return { raw, warnings, faults };
}

function strangersIn(env: Environment): Stranger[] {
  return Object.entries(env).flatMap(([variable, value = '']) => {
    const name = variable.slice('INPUT_'.length).toLowerCase();
    // The runner writes an input's name in capitals, so any other variable is the job's own.
    const isInput = variable.startsWith('INPUT_') && variable === variable.toUpperCase();
    if (!isInput || isInputName(name) || value.trim() === '') return [];
    return { variable, name, value, likeness: likenessOf(name) };
  });
}

function howToClear({ variable }: Stranger): string {
  return `If ${variable} is the job's own variable, clear it in this step's env with ${variable}: ''.`;
}

function isSet(name: InputName, raw: RawInputs): boolean {
  return Boolean(raw[name]?.trim());
}

function hasRoomFor(input: InputName, raw: RawInputs): boolean {
  // Many a job has an INPUT_AWS_REGION, and in a step that signs nothing it would be a fault.
  return !isSet(input, raw) && (!input.startsWith('aws-') || /aws/i.test(raw.sign ?? ''));
}

/** Whether the step could use this input, and has nothing in its place. */
function isMissing(input: InputName, raw: RawInputs): boolean {
  if (!hasRoomFor(input, raw) || STAND_INS[input]?.some((other) => isSet(other, raw))) return false;
  if (input === 'bearer-token' || input === 'username') return !/\bauthorization\b/i.test(raw.headers ?? '');
  if (!BODY_INPUTS.includes(input)) return true;
  const isGate = isSet('wait', raw) && !isSet('wait-url', raw);
  return !isGate && !/^\s*(get|head)\s*$/i.test(raw.method ?? '');
}

function wouldSendNoBody(raw: RawInputs): boolean {
  return /^\s*(post|put|patch)\s*$/i.test(raw.method ?? '') && !BODY_INPUTS.some((name) => isSet(name, raw));
}

function stopsStep({ name, value, likeness }: Stranger, countsCommonWords: boolean): boolean {
  if (!likeness || HARMLESS_TO_MISS.has(likeness.input) || LOOSE_WORDS.has(bareName(name))) return false;
  // "maskResponse: false" asks for what an empty list does anyway.
  if (INPUTS[likeness.input].kind === 'list' && asBoolean(value.trim()) === false) return false;
  return countsCommonWords || !COMMON_WORDS.has(bareName(name));
}
