// Which replies pass: `fail-on-status`, `expect-status`, `expect` and `continue-on-error`.
import { InputFault } from '../../../inputs/fault.ts';
import type { Curl } from '../../curl/arguments.ts';
import type { StepBuilder } from '../../curl/step-builder.ts';
import { fails, follows } from '../../curl/transfer-flags.ts';
import type { Answers, Asked } from '../run/questions.ts';
import type { Request } from '../run/trial.ts';
import { checkLines, IS_JSON, IS_OBJECT, isNotJson, readsJson } from './body-checks.ts';
import type { Outcome } from './explorer.ts';
import { formulaFor, holds, tooTangled } from './formula.ts';
import { areAll, statusEntries, statusesOf } from './statuses.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

/** Returns whether the step, before any `continue-on-error`, passes on an outcome's reply. */
export function planVerdict(
  step: StepBuilder,
  { curl, isWatched }: Request,
  outcomes: readonly Outcome[],
  questions: readonly Asked[],
): (outcome: Outcome) => boolean {
  const hidesFailure = outcomes.some(({ reply, passes }) => reply.status === 0 && passes);
  if (outcomes.every(({ passes }) => passes)) {
    step.continuesOnError = true;
    if (outcomes.every(({ attempts }) => attempts === 1)) {
      step.remark(
        'The script passed whatever became of the request, so the step has continue-on-error. Remove that to fail with it.',
      );
      return () => true;
    }
    step.remark(
      "The script's loop passed even if no try succeeded, so the step has continue-on-error. Remove that to fail then.",
    );
  } else if (hidesFailure && isWatched) {
    throw questions.some(({ kind }) => kind === 'opaque')
      ? tooTangled(questions, 'the reply')
      : new InputFault(
          `The script fails on some replies but passes when none comes, which a step cannot do. If no reply should fail too, make the script say so.${curl.has('write-out') ? ' The status is then 000, or 000000 after "|| echo 000".' : ''}`,
        );
  } else if (hidesFailure) {
    step.remark(
      "The script passed when curl failed, as a pipe or a test hid curl's exit code. A step that fails on a bad reply cannot pass on none, so it fails then too.",
    );
  }

  const isAccepted = ({ reply: { status }, passes, attempts }: Outcome): boolean => {
    // Where the script never fails, what ends its loop is what its author took for success.
    if (step.continuesOnError) return status !== 0 && attempts === 1;
    const curlFailed = status === 0 || (status >= 400 && fails(curl));
    return passes && !(hidesFailure && curlFailed);
  };
  const statuses = statusesOf(outcomes.filter(isAccepted));
  if (statuses.length === 0)
    throw new InputFault(
      'The script waits for a request to fail. Write the step by hand, with wait-for: down.',
    );
  setStatuses(step, curl, statuses);
  const lines = bodyChecks(
    step,
    outcomes.filter(({ reply }) => statuses.includes(reply.status)),
    isAccepted,
    questions,
  );
  if (lines.length > 0) step.set('expect', lines.length > 1 ? `${lines.join('\n')}\n` : lines.join(''));
  return isAccepted;
}

function setStatuses(step: StepBuilder, curl: Curl, statuses: readonly number[]): void {
  // The translation of the command has already said what curl's own exit code says.
  if (areAll(statuses, (status) => status < 400 || !fails(curl))) return;
  step.remove('fail-on-status');
  if (areAll(statuses, () => true)) {
    return step.set(
      'fail-on-status',
      'false',
      'The script passed on any status. Remove this to fail on a 500.',
    );
  }
  // A redirect whose status is listed would not be followed.
  const listed = follows(curl) ? statuses.filter((status) => !REDIRECTS.includes(status)) : statuses;
  if (listed.length === 0)
    throw new InputFault('The script follows redirects, and yet passes only on one. Take -L out.');
  const isAnySuccess =
    areAll(statuses, (status) => status < 300) ||
    (follows(curl) && areAll(statuses, (status) => status < 400));
  if (!isAnySuccess) step.set('expect-status', statusEntries(listed).join(', '));
}

/** `outcomes` are those of the statuses that can pass. */
function bodyChecks(
  step: StepBuilder,
  outcomes: readonly Outcome[],
  isAccepted: (outcome: Outcome) => boolean,
  questions: readonly Asked[],
): string[] {
  const answersOf = (accepted: boolean): Answers[] =>
    outcomes
      .filter((outcome) => !isNotJson(outcome.reply) && isAccepted(outcome) === accepted)
      .map(({ reply }) => reply.answers);
  const formula = formulaFor(questions, answersOf(true), answersOf(false));
  if (!formula) throw tooTangled(questions, 'the status and the body');
  const lines = checkLines(formula);

  const onJson = lines.filter((line) => /(^| \|\| )\$/.test(line));
  if (onJson.length > 0 && onJson.every((line) => line.includes(' not exists'))) {
    step.note('expect', 'An empty reply, such as a 204, fails this. If one may come, add "|| size == 0".');
  }

  const notJson = outcomes.filter(({ reply }) => isNotJson(reply));
  const isAlwaysJson = readsJson(formula) && formula.joint === 'and';
  const letsOneThrough = notJson.some(
    (outcome) => !isAccepted(outcome) && (readsJson(formula) || holds(formula, outcome.reply.answers)),
  );
  if (!isAlwaysJson && letsOneThrough) {
    lines.push(IS_JSON);
    if (questions.some(({ subject }) => /^\$(\.|\[')/.test(subject))) lines.push(IS_OBJECT);
  }
  if ((readsJson(formula) || letsOneThrough) && notJson.some(isAccepted)) {
    step.note('expect', 'A reply that is not JSON fails this. The script could pass on one.');
  }
  return lines;
}
