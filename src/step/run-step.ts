import { now } from '../support/clock.ts';
import { runTargets, type Outcome } from '../engine/run-call.ts';
import { asFailure, errorText, Failure, type ErrorKind } from '../support/failure.ts';
import { Inputs, type RawInputs, type Surroundings } from '../inputs/inputs.ts';
import { planStep, type Plan } from './plan-step.ts';
import { checkVariableUse } from '../inputs/placeholder-guard.ts';
import type { ReplySurroundings } from '../reply/destinations.ts';
import { bodyOutputs, printEnd } from '../report/final-lines.ts';
import { Log, type Printer } from '../report/log.ts';
import { Narrator } from '../report/attempt-log.ts';
import { outputsOf, type Report } from '../report/outputs.ts';
import { Wording } from '../report/wording.ts';

/** What an entry provides: the runner, or a terminal. */
export interface Host extends Surroundings, ReplySurroundings {
  readonly printer: Printer;
  readonly isDebug: boolean;
  readonly takesSummary: boolean;
  /** About names that are no inputs. */
  readonly warnings: readonly string[];
  /** Aborted to cancel the step. */
  readonly cancellation: AbortSignal;
  /** Takes the body in place of the `body` and `output-file` outputs. */
  readonly showBody?: ((pieces: Iterable<Buffer>) => Promise<void>) | undefined;
  /** The reader sees what `showBody` takes beside the log, which then need not repeat it. */
  readonly isBodyBesideLog?: boolean;
}

export interface StepResult {
  readonly errorKind: ErrorKind | undefined;
  readonly outputs: ReadonlyMap<string, string>;
  /** Markdown for the job summary, if one is due. */
  readonly summary: string | undefined;
}

const NOTHING_SENT = { results: [], headline: undefined, text: '', file: undefined } as const;

/** One step from its raw inputs to its outputs. It does not throw. */
export async function runStep(raw: RawInputs, host: Host): Promise<StepResult> {
  const started = now();
  const log = new Log(host.printer);
  const inputs = new Inputs(raw, host, log.redactor);
  log.level = inputs.get('log') ?? (host.isDebug ? 'verbose' : 'normal');
  const wording = new Wording(log.redactor, !inputs.has('mask'));
  const plan = await planStep(inputs, host).catch(
    (error: unknown) => void inputs.faults.push(`${errorText(error)}.`),
  );
  checkVariableUse(inputs, raw);
  for (const warning of [...host.warnings, ...inputs.warnings]) log.say('warning', warning);

  let ending: Omit<Report, 'elapsed' | 'extractNames'>;
  try {
    if (!plan || inputs.faults.length > 0) throw inputFailure(inputs.faults);
    if (inputs.obstacle) throw inputs.obstacle;
    if (plan.isDryRun) await (await import('../report/dry-run.ts')).printDryRun(plan, log);
    ending = plan.isDryRun
      ? { ...NOTHING_SENT, error: undefined }
      : await send(plan, host, { log, wording, started });
  } catch (error) {
    ending = { ...NOTHING_SENT, error: printFailure(log, asFailure(error)) };
  }

  const report = {
    ...ending,
    elapsed: now() - started,
    extractNames: plan?.verdict.criteria?.extractNames ?? [],
  };
  const when = inputs.get('summary') ?? 'failure';
  const isDue = host.takesSummary && (when === 'always' || (when === 'failure' && report.error));
  const summary = isDue ? (await import('../report/summary.ts')).summaryOf(report, log, wording) : undefined;
  const outputs = outputsOf(report);
  for (const { last } of report.results) last?.reply?.body.discard();
  return { errorKind: report.error?.kind, outputs, summary };
}

function inputFailure(faults: readonly string[]): Failure {
  if (faults.length === 1)
    return new Failure('input', 'nothing was sent, because an input is wrong', faults[0]);
  const numbered = faults.map((fault, index) => `(${index + 1}) ${fault}`);
  return new Failure(
    'input',
    `nothing was sent, because of ${faults.length} faults in the inputs`,
    numbered.join('\n'),
  );
}

/** For a failure of the step as a whole, not of one target. */
function printFailure(log: Log, { kind, message, advice }: Failure): Report['error'] {
  const text = `${message.charAt(0).toUpperCase()}${message.slice(1)}.${advice.includes('\n') ? '\n' : ' '}${advice}`;
  log.sayError(text);
  return { kind, message: log.clean(text) };
}

async function send(
  plan: Plan,
  host: Host,
  { log, wording, started }: { log: Log; wording: Wording; started: number },
): Promise<Omit<Report, 'elapsed' | 'extractNames'>> {
  const { cancellation, showBody } = host;
  plan.jar?.checkWritable();
  const observer = new Narrator(plan, log, wording);
  const outcome: Outcome = await runTargets(plan, { observer, secrets: log.redactor, started, cancellation });
  observer.end();

  const closing = { plan, log, wording };
  const { headline } = outcome;
  let body: Pick<Report, 'text' | 'file'> = { text: '', file: headline?.file };
  let late: Failure | undefined;
  const reply =
    headline?.last?.isBodyWhole && !plan.replies.destinations.has(headline.target)
      ? headline.last.reply
      : undefined;
  try {
    if (headline && !showBody) body = await bodyOutputs(closing, headline, cancellation);
    if (reply && wording.showsReplies) await showBody?.(reply.body.pieces());
  } catch (error) {
    late = asFailure(error);
  }
  await plan.jar?.save().catch((error: unknown) => (late ??= asFailure(error)));
  const error = printEnd(closing, outcome, !(reply && showBody && host.isBodyBesideLog));
  if (error && late) log.say('warning', `Besides, ${late.message}.`);
  return { ...outcome, ...body, error: error ?? (late && printFailure(log, late)) };
}
