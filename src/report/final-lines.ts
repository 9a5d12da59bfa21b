import { STRAY_ADVICE, type Reply } from '../engine/attempt.ts';
import type { TargetResult } from '../engine/loop.ts';
import type { Outcome } from '../engine/run-call.ts';
import type { Plan } from '../step/plan-step.ts';
import { LARGEST_OUTPUT } from '../reply/destinations.ts';
import { decodeBody } from '../reply/text.ts';
import { count, formatSize, KiB } from '../support/units.ts';
import type { Log } from './log.ts';
import type { Report } from './outputs.ts';
import { declareSecrets, stringsIn } from './reply-secrets.ts';
import type { Wording } from './wording.ts';

export const LONGEST_EXCERPT = 4 * KiB;
const MOST_TARGETS_LISTED = 20;

export interface Closing {
  readonly plan: Plan;
  readonly log: Log;
  readonly wording: Wording;
}

/** The headline's body as the outputs give it: as text if it can be, else in a file. */
export async function bodyOutputs(
  { plan, log }: Closing,
  headline: TargetResult,
  signal: AbortSignal,
): Promise<Pick<Report, 'text' | 'file'>> {
  const { last, target, file } = headline;
  const reply = last?.reply;
  // Part of a body would pass for the whole of it.
  if (!reply || !last.isBodyWhole) return { text: '', file };
  const { body } = reply;
  const decoded = body.size <= LARGEST_OUTPUT ? decodeBody(body.read(body.size), reply.headers) : undefined;
  if (decoded && !decoded.isBinary) {
    if (plan.masked.includes('body'))
      for (const secret of stringsIn(decoded.text)) log.redactor.maskForJob(secret);
    return { text: decoded.text, file };
  }
  const saved = plan.replies.destinations.has(target) ? file : await body.save(signal);
  if (saved) {
    const why = decoded ? 'binary' : `over ${formatSize(LARGEST_OUTPUT)}`;
    log.say(
      'notice',
      `The body (${formatSize(body.size)}) is ${why}, so the body output is empty. All of it is in the file that the output-file output names.`,
    );
  }
  return { text: '', file: saved };
}

/** Prints how the targets ended: the warnings, the one error and the reply behind it. Returns that error. */
export function printEnd(
  closing: Closing,
  { results, headline }: Outcome,
  showsBody: boolean,
): Report['error'] {
  const { plan, log, wording } = closing;
  const failed = results.filter(({ ending }) => ending);
  for (const { last } of results) if (last) declareSecrets(last, plan.masked, log.redactor);
  const stray = results.find(({ last, ending, file }) => last?.strayedTo && !ending && !file);
  if (stray) {
    const text = `was redirected to a page on another host, ${stray.last?.strayedTo}, which may be a login wall. ${STRAY_ADVICE}`;
    log.say('warning', text, { lead: 'The request to ', target: stray.target });
  }
  const printReply = (reply: Reply | undefined): void => {
    const excerpt = reply && showsBody && wording.excerpt(reply, LONGEST_EXCERPT);
    if (excerpt) log.quote(excerpt, '|', LONGEST_EXCERPT);
  };
  if (!headline?.ending) {
    if (log.level === 'normal')
      printReply(results.find(({ last }) => (last?.status ?? 0) >= 400)?.last?.reply);
    if (results.length > 1) log.say('line', `All ${results.length} targets passed.`);
    return undefined;
  }

  const others = failed.filter((result) => result !== headline);
  for (const result of others.slice(0, MOST_TARGETS_LISTED)) {
    log.say('line', `- ${wording.error(result)}`, { lead: 'Also failed: ', target: result.target });
  }
  if (others.length > MOST_TARGETS_LISTED)
    log.say('line', `Also failed: ${count(others.length - MOST_TARGETS_LISTED, 'more target')}.`);
  const { target, ending, last } = headline;
  const tally = results.length > 1 ? `${failed.length} of ${results.length} targets failed. ` : '';
  const action = target.address.scheme === 'tcp' ? 'Connecting to' : plan.request.method;
  const error = wording.error(headline);
  log.say('error', `failed: ${error}`, { lead: `${tally}${action} `, target });
  printReply(last?.reply);
  // Nothing masks an output that is posted to a chat, so this one names the target by its place.
  const subject = results.length > 1 ? `${tally}Target ${target.number}` : 'The request';
  return { kind: ending.failure.kind, message: log.clean(`${subject} failed: ${error}`) };
}
