// The outputs that a script sets become `extract`. One that no step can set must have no reader.
import { InputFault } from '../../../inputs/fault.ts';
import { hasPlaceholder, onlyPlaceholder } from '../../curl/placeholders.ts';
import type { Field } from '../../curl/step-builder.ts';
import { fails } from '../../curl/transfer-flags.ts';
import { RUNNER_FILES } from '../run/files.ts';
import { answerTo, NULL } from '../run/questions.ts';
import type { Trial } from '../run/trial.ts';
import type { Surroundings } from '../surroundings.ts';
import { isNotJson } from './body-checks.ts';
import type { Outcome } from './explorer.ts';
import { type Findings, type PlannedRequest, replyPart } from './findings.ts';

const ASSIGNMENT = /^([^=\n<]+)(?:=(.*)|<<(.+)\n([^]*?)\n?\3)$/gm;

function assignmentsIn(text = ''): [string, string][] {
  return [...text.matchAll(ASSIGNMENT)].map(([, name = '', line, , block]) => [name, line ?? block ?? '']);
}

function outputsOf({ files, log }: Trial): Map<string, string> {
  const commands = [...log.matchAll(/^::set-output name=([\w-]+)::(.*)$/gm)];
  return new Map([
    ...assignmentsIn(files.get(RUNNER_FILES.GITHUB_OUTPUT)),
    ...commands.map(([, name = '', value = '']) => [name, value] as const),
  ]);
}

/** Returns notes. */
export function planOutputs({ requests, good, trials, surroundings }: Findings): string[] {
  const notes: string[] = [];
  if (hasPlaceholder(good.files.get(RUNNER_FILES.GITHUB_OUTPUT)?.replace(ASSIGNMENT, '') ?? '')) {
    throw new InputFault(
      'The script writes whole lines to $GITHUB_OUTPUT that are not known here, so neither are its outputs. Write the step by hand, with extract.',
    );
  }
  const pairs = new Map<PlannedRequest, Field[]>();
  for (const name of new Set(trials.flatMap((trial) => [...outputsOf(trial).keys()]))) {
    const isRead = surroundings.isAlone || surroundings.isOutputRead(name);
    const canBeNamed = /^(?!ok$|error-)[a-z_][\w-]*$/i.test(name);
    const [request, subject] = (canBeNamed && sourceOf(name, requests, good)) || [];
    const isSecondStep = request && pairs.size > 0 && !pairs.has(request);
    if (request && subject && !isSecondStep)
      pairs.set(request, [...(pairs.get(request) ?? []), [name, subject]]);
    else if (!isRead) notes.push(`The output ${canBeNamed ? `${name} ` : ''}is left out: nothing reads it.`);
    else {
      throw new InputFault(
        isSecondStep
          ? 'The script sets outputs from several replies, and each step has outputs of its own. Split it into one step a request.'
          : `The script sets the output ${canBeNamed ? `${name} ` : ''}to something other than the reply's status, its body or one of its fields. Have later steps read ok, status-code or a value from extract instead.`,
      );
    }
  }
  for (const [request, fields] of pairs) {
    const { key, step, outcomes } = request;
    for (const field of fields) checkAfterFailure(field, request, surroundings);
    step.setPairs('extract', fields);
    step.keepsId = true;
    const setsOne = ({ trial }: Outcome): boolean => outputsOf(trial).size > 0;
    if (outcomes.some((outcome) => outcome.reply.status === 0 && setsOne(outcome))) {
      step.note('extract', 'Where no reply comes, these outputs are empty.');
    }
    if (
      outcomes.some(
        (outcome) => isNotJson(outcome.reply) && outcome.passes && outcome.trial.askedAbout.has(key),
      ) &&
      fields.some(([, subject]) => subject.startsWith('$'))
    ) {
      step.note(
        'extract',
        'A reply that is not JSON fails the step. The script passed, with an empty output.',
      );
    }
    if (fields.some(([, subject]) => / or (?!null$)/.test(subject))) {
      step.note(
        'extract',
        'The value after "or" stands in for a missing field. Unlike in jq, a field that is null or false stays so.',
      );
    }
  }
  for (const [, secret] of good.log.matchAll(/^::add-mask::(.*)$/gm)) mask(secret, requests, good);
  return notes;
}

/** `extract` reads a reply that fails the step too, and an error page may well have a field such as `id`. */
function checkAfterFailure(
  [name, subject]: Field,
  { step, curl, outcomes }: PlannedRequest,
  surroundings: Surroundings,
): void {
  const differs = ({ reply: { status }, trial, passes }: Outcome): boolean => {
    const value = outputsOf(trial).get(name);
    const isBodyUnseen = status >= 400 && fails(curl) && !curl.has('fail-with-body');
    return value === undefined
      ? status !== 0 && (!passes || status >= 400)
      : isBodyUnseen && subject !== 'status';
  };
  if (!outcomes.some(differs)) return;
  const goesOn = step.continuesOnError || surroundings.continuesOnError;
  if (goesOn && surroundings.isOutputRead(name)) {
    throw new InputFault(
      `The job goes on after a failed reply and reads the output ${name}, which a step would take from that reply too. Write the step by hand, and have the readers test its output ok.`,
    );
  }
  if (goesOn || surroundings.isMentionedAfterFailure(`outputs.${name}`)) {
    step.note(
      'extract',
      'Unlike in the script, these are set from a failed reply too. Test the output ok first.',
    );
  }
}

/** The request and the subject of `extract` that give an output the script's value in every trial. */
function sourceOf(
  name: string,
  requests: readonly PlannedRequest[],
  good: Trial,
): [PlannedRequest, string] | undefined {
  const value = outputsOf(good).get(name);
  const part = replyPart(value, good);
  const valueIn = ({ trial }: Outcome): string | undefined => outputsOf(trial).get(name);
  for (const request of value === undefined ? [] : requests) {
    const answered = request.outcomes.filter(
      (outcome) =>
        outcome.reply.status !== 0 &&
        !isNotJson(outcome.reply) &&
        (outcome.passes || valueIn(outcome) !== undefined),
    );
    // Several statuses may share one trial, so the value is compared with that trial's own status.
    const isStatus = (outcome: Outcome): boolean =>
      valueIn(outcome) ===
      String(outcome.trial.requests.findLast(({ key }) => key === request.key)?.reply.status);
    if (!part && request.curl.has('write-out') && answered.every(isStatus)) return [request, 'status'];
    if (part?.key !== request.key) continue;

    const differing = answered.filter(
      (outcome) =>
        replyPart(valueIn(outcome), outcome.trial)?.source !== part.source &&
        // With --fail, the script never sees the body of an error.
        !(outcome.reply.status >= 400 && fails(request.curl) && !valueIn(outcome)),
    );
    const isMissing = ({ reply }: Outcome): boolean =>
      [NULL, 'false'].includes(answerTo(reply.answers, { kind: 'value', subject: part.source }));
    const [fallback, other] = new Set(differing.map((outcome) => valueIn(outcome) ?? ''));
    if (other !== undefined || !differing.every(isMissing) || hasPlaceholder(fallback ?? ''))
      return undefined;
    if (fallback === undefined) return [request, part.source];
    return [request, `${part.source} or ${/^\w+$/.test(fallback) ? fallback : JSON.stringify(fallback)}`];
  }
  return undefined;
}

function mask(secret: string | undefined, requests: readonly PlannedRequest[], good: Trial): void {
  const whole = onlyPlaceholder(secret ?? '');
  // The runner masks a secret anyway.
  if (/^(\$\{\{ *)?secrets\.\w+( *\}\})?$/.test(whole?.definition ?? whole?.source ?? '')) return;
  const part = replyPart(secret, good);
  const step = requests.find(({ key }) => key === part?.key)?.step;
  const line = step?.values
    .get('extract')
    ?.split('\n')
    .find((pair) => pair.split(' ')[1] === part?.source);
  if (!step || !line) {
    throw new InputFault(
      'The script masks a value that is none of its outputs. Move "::add-mask::" to a step of its own.',
    );
  }
  step.set('mask', [step.values.get('mask'), line.split(':', 1)[0]].filter(Boolean).join(', '));
}
