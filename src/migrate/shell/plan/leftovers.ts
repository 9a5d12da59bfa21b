// What a script leaves behind for later steps: outputs, files and variables. A step must leave the same, or none be read.
import { InputFault } from '../../../inputs/fault.ts';
import type { Curl } from '../../curl/arguments.ts';
import { SAVES_ONLY_PASSING } from '../../curl/output.ts';
import { hasPlaceholder, mapPieces, onlyPlaceholder, type Placeholder } from '../../curl/placeholders.ts';
import { type Field, pathOf, type StepBuilder } from '../../curl/step-builder.ts';
import { fails } from '../../curl/transfer-flags.ts';
import { RUNNER_FILES, TEMPORARY } from '../run/files.ts';
import { answerTo, NULL } from '../run/questions.ts';
import { isBody } from '../run/text-samples.ts';
import type { Trial } from '../run/trial.ts';
import type { Surroundings } from '../surroundings.ts';
import { isNotJson } from './body-checks.ts';
import type { Outcome } from './explorer.ts';

/** One request of the script, with the step that sends it. */
export interface PlannedRequest {
  readonly key: string;
  readonly curl: Curl;
  readonly step: StepBuilder;
  readonly outcomes: readonly Outcome[];
}

interface Findings {
  readonly requests: readonly PlannedRequest[];
  /** The trial in which every reply is good. */
  readonly good: Trial;
  readonly trials: readonly Trial[];
  readonly surroundings: Surroundings;
}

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

/** The part of a reply that the text is, if it is one, with the key of the request that it answers. */
function replyPart(
  text: string | undefined,
  { requests }: Trial,
): (Placeholder & { key?: string }) | undefined {
  const part = onlyPlaceholder(text ?? '');
  return part?.kind === 'reply' && !part.isJson
    ? { ...part, key: requests[part.index ?? -1]?.key }
    : undefined;
}

export function planLeftovers(
  requests: readonly PlannedRequest[],
  good: Trial,
  surroundings: Surroundings,
): string[] {
  const trials = [
    ...new Set([good, ...requests.flatMap(({ outcomes }) => outcomes.map(({ trial }) => trial))]),
  ];
  const findings = { requests, good, trials, surroundings };
  const notes = [...planOutputs(findings), ...planFiles(findings)];
  for (const [, secret] of good.log.matchAll(/^::add-mask::(.*)$/gm)) mask(secret, requests, good);
  if (trials.some(({ log }) => /^::(warning|notice)[ :]/m.test(log))) {
    notes.push("The script's own warnings and notices are not carried over.");
  }
  return notes;
}

function planOutputs({ requests, good, trials, surroundings }: Findings): string[] {
  const notes: string[] = [];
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
  for (const [{ step, outcomes }, fields] of pairs) {
    step.setPairs('extract', fields);
    step.keepsId = true;
    const setsOne = ({ trial }: Outcome): boolean => outputsOf(trial).size > 0;
    if (outcomes.some((outcome) => outcome.reply.status === 0 && setsOne(outcome))) {
      step.note('extract', 'Where no reply comes, these outputs are empty.');
    }
    if (
      outcomes.some((outcome) => isNotJson(outcome.reply) && outcome.passes) &&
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
  return notes;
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

function planFiles({ requests, good, trials, surroundings }: Findings): string[] {
  const notes: string[] = [];
  for (const { curl, step } of requests) {
    const named = curl.value('output')?.replace(/^\.\//, '');
    const isGone = named !== undefined && (named.startsWith(TEMPORARY) || !good.files.has(named));
    if (isGone) step.remove('output-file');
  }
  for (const path of new Set(
    trials.flatMap(({ files, ending }) => (ending === 'cut-short' ? [] : [...files.keys()])),
  )) {
    if (path === RUNNER_FILES.GITHUB_OUTPUT || path.startsWith(TEMPORARY)) continue;
    const part = replyPart(good.files.get(path)?.replace(/\n$/, ''), good);
    const step = part && isBody(part) ? requests.find(({ key }) => key === part.key)?.step : undefined;
    const saved = step?.values.get('output-file');
    if (step && saved === undefined) {
      if (step.values.get('url')?.includes('\n')) {
        throw new InputFault('"> FILE" cannot be translated. Translate each URL by itself, or give each -O.');
      }
      step.set('output-file', pathOf(path), SAVES_ONLY_PASSING);
    } else if (!saved?.endsWith(pathOf(path))) {
      notes.push(droppedFileNote(path, good, surroundings));
    }
    const isKeptOnFailure = trials.some(({ ending, files }) => ending === 'failed' && files.get(path));
    if (step && isKeptOnFailure && surroundings.isMentionedAfterFailure(fileName(path))) {
      throw new InputFault(
        `A later step reads ${fileName(path)} after a failure too, and Hookline saves only a reply that passed. Have that step read the body output.`,
      );
    }
  }
  return notes;
}

/** The end of a path, after its last slash or placeholder. */
function fileName(path: string): string {
  return (
    mapPieces(path, String, () => '/')
      .split('/')
      .at(-1) || 'a file'
  );
}

function droppedFileNote(path: string, good: Trial, surroundings: Surroundings): string {
  if (path === RUNNER_FILES.GITHUB_STEP_SUMMARY) {
    return "What the script wrote to the job summary is not carried over. For Hookline's own, set summary: always.";
  }
  const variable = Object.entries(RUNNER_FILES).find(([, file]) => file === path)?.[0];
  if (
    variable &&
    (surroundings.hasLaterSteps || surroundings.isAlone || surroundings.isMentionedLater('env.'))
  ) {
    throw new InputFault(
      `The script writes to $${variable}, which a Hookline step cannot do. Have later steps read its outputs instead.`,
    );
  }
  const name = variable ?? fileName(path);
  // A file that the script only wrote is there for someone else, even if no later step names it.
  const isForItself = good.readFiles.has(path) && !surroundings.isMentionedLater(name);
  if (isForItself || !surroundings.hasLaterSteps)
    return `The step does not write ${name}, as the script did.`;
  throw new InputFault(
    `The script writes ${name}, which a later step may read, and a Hookline step can save only the reply's body. Write the file in a step of its own.`,
  );
}
