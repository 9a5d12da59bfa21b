// The last look at a step's inputs: each placeholder in them must be one that the runner or Hookline can fill in.
import { InputFault } from '../../../inputs/fault.ts';
import type { InputName } from '../../../inputs/table.ts';
import type { Curl } from '../../curl/arguments.ts';
import {
  expanding,
  expressionOf,
  isRunnerVariable,
  mapPieces,
  piecesOf,
  type Placeholder,
  placeholdersIn,
  placeholderText,
} from '../../curl/placeholders.ts';
import type { StepBuilder } from '../../curl/step-builder.ts';
import { describe } from '../run/values.ts';
import type { Surroundings } from '../surroundings.ts';

const EXPANDED: readonly InputName[] = ['url', 'headers', 'body', 'expect', 'abort-if'];
const PATHS: readonly InputName[] = [
  'body-file',
  'files',
  'output-file',
  'ca-cert',
  'client-cert',
  'client-key',
  'cookie-jar',
  'unix-socket',
];
const ABSOLUTE = /^(\/|~|.?(RUNNER_TEMP|GITHUB_WORKSPACE|runner\.temp|github\.workspace))/;

/** Before a command is translated, so that a value that is not known is not taken for one that is wrong. */
export function checkArguments(curl: Curl): void {
  for (const { name, value } of curl.options) {
    const file = value.startsWith('@') ? curl.readWrittenFile?.(value.slice(1)) : undefined;
    const text = /^@(-|\/dev\/stdin)$/.test(value) ? curl.stdin?.text : (file ?? value);
    if (/^(upload-file$|form$)/.test(name) && /^([^=]*=@|(?!.*=))[^;]*\*/.test(value)) {
      throw new InputFault(
        'A file to upload has a "*" in its path, and what that stands for is not known here. Name the file, or write the step by hand with files.',
      );
    }
    if (name !== 'write-out') placeholdersIn(text ?? '').forEach(refuseComputed);
  }
}

function refuseComputed(placeholder: Placeholder): void {
  const { kind, source } = placeholder;
  if (kind === 'reply') {
    throw new InputFault(
      'A request uses a value from the reply to an earlier one. Split the step there and pass the value on as an output, or write it by hand with extract and wait-url.',
    );
  }
  if (kind === 'computed' || (kind === 'time' && source === 'SECONDS')) {
    const advice = source.includes('of a file')
      ? 'For a whole body, use --data-binary @FILE.'
      : 'Work it out in an earlier step, and pass it on through env.';
    throw new InputFault(
      `The request holds ${describe(placeholderText(placeholder))}, and nothing is run here. ${advice}`,
    );
  }
}

export function makeSendable(step: StepBuilder, surroundings: Surroundings): void {
  const judgesReply = (['expect', 'expect-status', 'extract'] as const).some((input) =>
    step.values.has(input),
  );
  if (judgesReply && step.values.get('url')?.includes('\n')) {
    throw new InputFault(
      'The script tests the joined replies of several URLs. Give each URL a curl command of its own.',
    );
  }
  for (const [input, typed] of step.values) {
    const text = withFinalSlashes(expanding(typed, ({ kind }) => kind === 'time'));
    step.values.set(input, text);
    for (const placeholder of placeholdersIn(text)) checkPlaceholder(placeholder, input, step, surroundings);
    const unexpanded = /^(body|headers)$/.test(input) ? /\$\{?(\w+)/.exec(text)?.[1] : undefined;
    if (unexpanded && surroundings.variableNames.includes(unexpanded)) {
      step.note(
        input,
        `The script's quotes kept the shell from filling in $${unexpanded}, so it is sent as it stands. To fill it in, write \${${unexpanded}} and list it in expand-env.`,
      );
    }
    const paths =
      input === 'files'
        ? text
            .trimEnd()
            .split('\n')
            .map((line) => line.replace(/^[^:]*: /, ''))
        : [text];
    const isRelative = (path: string): boolean =>
      !ABSOLUTE.test(mapPieces(path, String, ({ source }) => source));
    if (PATHS.includes(input) && surroundings.workingDirectory !== undefined && paths.some(isRelative)) {
      throw new InputFault(
        `The path for ${input} depends on working-directory, which does not apply to an action. Write the path from the workspace's root, and take working-directory out.`,
      );
    }
  }
}

function checkPlaceholder(
  placeholder: Placeholder,
  input: InputName,
  step: StepBuilder,
  surroundings: Surroundings,
): void {
  refuseComputed(placeholder);
  const { kind, source, expands, isInJsonString, definition } = placeholder;
  const isMisplaced =
    kind === 'signature' ||
    (expands ? !EXPANDED.includes(input) : kind === 'variable' && (source === 'HOME' || source === 'PWD')) ||
    (isInJsonString && (input !== 'body' || !sendsJson(step)));
  if (isMisplaced) {
    const what = isInJsonString ? 'JSON from jq' : describe(placeholderText(placeholder));
    throw new InputFault(
      `The script puts ${what} where a step cannot fill it in (${input}). Work it out in an earlier step, and pass it on through env.`,
    );
  }
  if (kind === 'variable' && definition === undefined && !isRunnerVariable(source) && !surroundings.isAlone) {
    step.remark(
      `${source} is not in the workflow's env. It has to come from an earlier step or a caller, not from the machine.`,
    );
  }
}

function sendsJson({ values }: StepBuilder): boolean {
  const hasJsonType = /^content-type:.*json/im.test(values.get('headers') ?? '');
  return values.get('body-mode') === 'json' || (values.get('body-mode') === 'raw' && hasJsonType);
}

/** No expression takes a slash off, so `${BASE%/}/a` becomes BASE, a slash unless it has one, and `a`. */
function withFinalSlashes(text: string): string {
  const pieces = piecesOf(text);
  return pieces
    .map((piece, index) => {
      const [before, after] = [pieces[index - 1], pieces[index + 1]];
      if (typeof piece === 'string')
        return typeof before === 'object' && before.dropsFinalSlash ? piece.slice(1) : piece;
      if (!piece.dropsFinalSlash) return placeholderText(piece);
      if (typeof after !== 'string' || !after.startsWith('/')) {
        throw new InputFault(
          `The script cuts a final "/" off ${describe(placeholderText(piece))}, which only a shell can do. Take the "%/" out.`,
        );
      }
      const slash = `!endsWith(${expressionOf(piece)}, '/') && '/' || ''`;
      return (
        placeholderText({ ...piece, dropsFinalSlash: undefined }) +
        placeholderText({ kind: 'expression', source: slash })
      );
    })
    .join('');
}
