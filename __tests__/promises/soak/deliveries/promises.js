import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOUBLE_DEPLOY, FALSE_GREEN, NEEDLESS_RED, ofDelivered, UNCLEAN_END } from '../promises.js';
import { FAULTS } from './faults.js';

export const OLD_FILE = 'the old file';

const hasOptedIn = ({ inputs }) => Boolean(inputs['idempotency-key'] || inputs['retry-on']);

/** Whether the sender had every reason to get this delivery through. */
export function isHarmless(run, { met }, verdict) {
  const harmless = ['none', 'safe', ...(hasOptedIn(run) ? ['transient'] : [])];
  if (!met.every((name) => harmless.includes(FAULTS[name].harm))) return false;
  const kind = verdict['error-kind'];
  if (run.cancel && kind === 'cancelled') return false;
  if (run.inputs['total-timeout'] && !verdict.ok) return false;
  // Under short limits a busy machine can make a request that was sent run out of time. Without a handshake none was sent.
  const wasNotSent = run.route.isTls && ['tunnel', 'connection'].includes(FAULTS[met.at(-1)]?.at);
  if (run.temper === 'hasty' && kind === 'timeout' && !wasNotSent) return false;
  const failures = met.filter((name) => FAULTS[name].harm !== 'none').length;
  // A door stays shut until the receiver has heard of the refusal, which may take more than one attempt.
  const mayHaveMissedSome = run.temper === 'hasty' || FAULTS[met[0]]?.at === 'door';
  const spent = mayHaveMissedSome && !verdict.ok ? verdict.attempts : failures;
  return spent <= (run.inputs.retries ?? Infinity);
}

function* ofDelivery(run, record, verdict, saved) {
  const { deploys, keys } = record;
  if (verdict.ok && deploys === 0) yield [FALSE_GREEN, 'it is green, but nothing was deployed'];
  yield* ofDelivered(verdict.delivered, deploys);
  if (saved !== undefined && saved !== (verdict.ok ? run.reply : OLD_FILE))
    yield [FALSE_GREEN, `its output-file holds ${saved.length} bytes that are not the right ones`];
  if (deploys > 1 && !hasOptedIn(run)) yield [DOUBLE_DEPLOY, `it was deployed ${deploys} times`];
  if (run.inputs['idempotency-key'] && keys.some((key) => !key || key !== keys[0]))
    yield [DOUBLE_DEPLOY, `its requests had the keys ${keys.join(', ')}`];
  if (verdict.attempts > run.inputs.retries + 1) yield [UNCLEAN_END, `it took ${verdict.attempts} attempts`];
  if (!verdict.ok && isHarmless(run, record, verdict)) yield [NEEDLESS_RED, 'it failed'];
}

function* ofStep(run, { records, wrongs }, { code, signal, outputs, stderr, log, temp, cwd }, verdicts) {
  const isGreen = verdicts.every(({ ok }) => ok);
  for (const wrong of wrongs) yield [FALSE_GREEN, wrong];
  // A signal that comes while the process is already exiting still ends it.
  if (outputs.ok !== String(isGreen) || (code !== Number(!isGreen) && signal !== 'SIGINT'))
    yield [FALSE_GREEN, `ok is ${outputs.ok} and the exit code ${code}, but not by its targets' verdicts`];
  if (isGreen && outputs.body !== '' && outputs.body !== run.reply)
    yield [FALSE_GREEN, 'the body output is not the reply'];
  const keys = records.flatMap((record) => record.keys[0] ?? []);
  if (run.inputs['idempotency-key'] === 'auto' && new Set(keys).size < keys.length)
    yield [DOUBLE_DEPLOY, 'two targets got one generated key'];
  if (stderr || /unexpected error|could not finish/.test(log)) yield [UNCLEAN_END, `it crashed ${stderr}`];
  const left = [temp, cwd]
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path !== outputs['output-file'] && !/(build\.txt|saved|saved.\d+\.txt)$/.test(path));
  if (left.length > 0) yield [UNCLEAN_END, `it left ${left.join(', ')}`];
}

/** Each broken promise of a run that has ended, as `[promise, what happened]`. */
export function* brokenPromises(run, receiver, result, verdicts) {
  if (result.signal === 'SIGKILL') return yield [UNCLEAN_END, 'it did not end within its limits'];
  if (verdicts.length !== receiver.records.length) {
    // No program can answer a signal that comes before its first line has run.
    const wasStarting = result.signal === 'SIGINT' && receiver.connections === 0 && result.log === '';
    if (!wasStarting) yield [UNCLEAN_END, `it wrote no results: ${result.log.slice(-500)}${result.stderr}`];
    return;
  }
  yield* ofStep(run, receiver, result, verdicts);
  for (const [index, record] of receiver.records.entries()) {
    const file = join(result.cwd, 'saved', `${index + 1}.txt`);
    const saved = run.inputs['output-file'] && readFileSync(file, 'utf8');
    const story = `target ${index + 1} met [${record.met.join('; ')}] and ended ${JSON.stringify(verdicts[index])}`;
    for (const [promise, what] of ofDelivery(run, record, verdicts[index], saved))
      yield [promise, `${story}: ${what}`];
  }
}
