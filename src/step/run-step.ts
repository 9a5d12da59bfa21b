import { runCall } from '../engine/run-call.ts';
import { Inputs, type RawInputs, type Surroundings } from '../inputs/inputs.ts';
import { checkVariableUse } from '../inputs/placeholder-guard.ts';
import type { ReplySurroundings } from '../reply/destinations.ts';
import { AttemptLog } from '../report/attempt-log.ts';
import { bodyOutputs, printEnd, printStepFailure } from '../report/final-lines.ts';
import { Log, type Printer } from '../report/log.ts';
import { outputsOf, type Report } from '../report/outputs.ts';
import { Wording, type Reporter } from '../report/wording.ts';
import { now } from '../support/clock.ts';
import { asFailure, errorText, Failure, type ErrorKind } from '../support/failure.ts';
import { planStep, type StepPlan } from './plan-step.ts';

/** What an entry provides: the runner, or a terminal. */
export interface Host extends Surroundings, ReplySurroundings {
  readonly printer: Printer;
  readonly isDebug: boolean;
  readonly takesSummary: boolean;
  /** About names that are no inputs. */
  readonly warnings: readonly string[];
  /** About such names too, where the step must not run without the input that was meant. */
  readonly faults?: readonly string[];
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
  inputs.faults.push(...(host.faults ?? []));
  const wording = new Wording(log.redactor, !inputs.has('mask'));
  const plan = await planStep(inputs, host).catch(
    (error: unknown) => void inputs.faults.push(`${errorText(error)}.`),
  );
  checkVariableUse(inputs, raw);
  for (const warning of [...host.warnings, ...inputs.warnings]) log.say('warning', warning);

  let ending: Omit<Report, 'elapsed' | 'extractNames'>;
  try {
    if (!plan || inputs.faults.length > 0)
      throw new Failure('input', { name: 'input-faults', faults: inputs.faults });
    if (inputs.obstacle) throw inputs.obstacle;
    if (plan.isDryRun) await (await import('../report/dry-run.ts')).printDryRun(plan.call, plan, log);
    ending = plan.isDryRun
      ? { ...NOTHING_SENT, error: undefined }
      : await send(plan, host, { log, wording, masked: plan.masked }, started);
  } catch (error) {
    ending = { ...NOTHING_SENT, error: printStepFailure(log, asFailure(error)) };
  }

  const report = {
    ...ending,
    elapsed: now() - started,
    extractNames: plan?.call.verdict.criteria?.extractNames ?? [],
  };
  const when = inputs.get('summary') ?? 'failure';
  const isDue = host.takesSummary && (when === 'always' || (when === 'failure' && report.error));
  const summary = isDue ? (await import('../report/summary.ts')).summaryOf(report, log, wording) : undefined;
  const outputs = outputsOf(report);
  for (const { last } of report.results) last?.reply?.body.discard();
  return { errorKind: report.error?.kind, outputs, summary };
}

async function send(
  plan: StepPlan,
  host: Host,
  reporter: Reporter,
  started: number,
): Promise<Omit<Report, 'elapsed' | 'extractNames'>> {
  const { cancellation, showBody } = host;
  const { log, wording } = reporter;
  const { call } = plan;
  plan.jar?.checkWritable();
  const { mode, limit } = call.pacing;
  const deadline = {
    input: mode === 'gate' ? 'wait' : 'total-timeout',
    ms: limit,
    at: started + limit,
  } as const;
  const observer = new AttemptLog(call, reporter);
  const outcome = await runCall(call, { ...plan, observer, deadline, signal: cancellation });
  observer.end();

  const { headline } = outcome;
  let body: Pick<Report, 'text' | 'file'> = { text: '', file: headline?.file };
  let late: Failure | undefined;
  const reply =
    headline?.last?.isBodyWhole && !call.replies.destinations.has(headline.target)
      ? headline.last.reply
      : undefined;
  try {
    if (headline && !showBody) body = await bodyOutputs(reporter, call, headline, cancellation);
    if (reply && wording.showsReplies) await showBody?.(reply.body.pieces());
  } catch (error) {
    late = asFailure(error);
  }
  await plan.jar?.save().catch((error: unknown) => (late ??= asFailure(error)));
  const error = printEnd(reporter, outcome, !(reply && showBody && host.isBodyBesideLog));
  if (error && late) log.say('warning', `Besides, ${wording.what(late)}.`);
  return { ...outcome, ...body, error: error ?? (late && printStepFailure(log, late)) };
}
