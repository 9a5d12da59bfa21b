import { computedText, hasPlaceholder, onlyPlaceholder } from '../../curl/placeholders.ts';
import { inputOf } from '../run/files.ts';
import { NOT_JSON, YES } from '../run/questions.ts';
import type { Call } from '../run/shell.ts';
import { isBody, withKnownValues } from '../run/text-samples.ts';
import { buildJson, type Value } from './jq-build.ts';
import { isTruthy, printed, readJson } from './jq-read.ts';
import { type Filter, parseJq } from './jq-syntax.ts';
import { statusOfReading } from './text-filters.ts';

const LONG_FLAGS = new Map(
  Object.entries({
    '--null-input': '-n',
    '--compact-output': '-c',
    '--raw-output': '-r',
    '--exit-status': '-e',
  }),
);
const ERROR = 5;
const UNKNOWN_OUTPUT = `${computedText('what jq prints')}\n`;

interface Invocation {
  readonly flags: string;
  /** Undefined if the program or a flag is not understood. */
  readonly filter: Filter | undefined;
  readonly files: readonly string[];
  readonly lookUp: (name: string) => Value | undefined;
}

export function jq(call: Call): number {
  const invocation = readArguments(call);
  const { flags, filter, lookUp } = invocation;
  if (!flags.includes('n')) return statusOfReading(call, invocation.files) ? 2 : readInput(call, invocation);
  const isPlain = filter && (!flags.includes('r') || filter.type === 'object' || filter.type === 'array');
  const json = isPlain ? buildJson(filter, lookUp, flags.includes('c') ? undefined : '') : undefined;
  call.write(`${json ?? computedText('JSON from a jq filter that does more than put values together')}\n`);
  return 0;
}

function readArguments({ args, shell }: Call): Invocation {
  const variables = new Map<string, Value | undefined>();
  const [rest, operands] = [[...args], [] as string[]];
  let flags = '';
  for (let word; (word = rest.shift()) !== undefined;) {
    if (word === '--arg' || word === '--argjson') {
      const [name, text = ''] = rest.splice(0, 2);
      // jq would lay an object or an array out anew.
      const isScalar =
        /^(true|false|null|0|-?[1-9]\d{0,14})$/.test(withKnownValues(text)) || onlyPlaceholder(text);
      variables.set(`$${name}`, word === '--arg' ? { text } : isScalar ? { json: text } : undefined);
    } else if (word.startsWith('-')) flags += LONG_FLAGS.get(word) ?? word;
    else operands.push(word);
  }
  const [program = '.', ...files] = operands;
  const lookUp = (name: string): Value | undefined => {
    if (!name.startsWith('env.')) return variables.get(name);
    const variable = name.slice('env.'.length);
    return shell.variables.has(variable) && !shell.exported.has(variable)
      ? undefined
      : { text: shell.value(variable) };
  };
  const isUnderstood = /^[-ncreM]*$/.test(flags) && files.length <= 1;
  return {
    flags: isUnderstood ? flags : flags.replace(/[^n]/g, ''),
    filter: isUnderstood ? parseJq(program) : undefined,
    files,
    lookUp,
  };
}

function readInput(
  { stdin, shell: { trial }, position, write }: Call,
  { flags, filter, files, lookUp }: Invocation,
): number {
  const text = inputOf(trial, stdin, files[0]).trim();
  // With -e and no input, jq 1.6 passes and later versions fail.
  if (text === '') return flags.includes('e') ? 4 : 0;
  const body = onlyPlaceholder(text);
  if (body && isBody(body)) {
    if (trial.ask(NOT_JSON, YES, body.index)) return ERROR;
    const reading = { trial, index: body.index, lookUp };
    const result = filter && readJson(filter, reading);
    if (result !== undefined) {
      if (result !== 'empty') write(`${printed(result, reading, flags.includes('r'))}\n`);
      return flags.includes('e') ? Number(!isTruthy(result, reading)) : 0;
    }
  } else if (!hasPlaceholder(text) && /^[a-z]+$/i.test(text) && !/^(true|false|null|nan)$/.test(text)) {
    return ERROR;
  } else if (text === '{}' && filter?.type === 'path' && !flags.includes('e')) {
    // This is what a script puts in place of a reply that did not come.
    write(filter.steps.length > 0 ? 'null\n' : '{}\n');
    return 0;
  }
  write(UNKNOWN_OUTPUT);
  return trial.guess(`a jq filter with more than paths and comparisons\n${position}`) ? ERROR : 0;
}
