import { now } from '../support/clock.ts';
import type { AttemptEvent, Observer } from '../engine/loop.ts';
import type { Call } from '../engine/call.ts';
import { isHttp } from '../request/address.ts';
import type { Target } from '../request/targets.ts';
import type { Trace } from '../transport/trace.ts';
import { count, formatDuration, formatSize, SECOND } from '../support/units.ts';
import type { Log } from './log.ts';
import { declareSecrets } from './reply-secrets.ts';
import { LONGEST_VERBOSE_BODY, printExchange } from './verbose-log.ts';
import type { Reporter, Wording } from './wording.ts';

const HEARTBEAT = 30 * SECOND;
// A service that flaps, or reports its uptime, changes its answer on every probe. Past these the heartbeat tells of it.
const MOST_CHANGES = 10;
const MOST_CHANGES_OF_VALUE = 5;

interface Waiting {
  readonly event: AttemptEvent;
  readonly lines: number;
}

/** What kind of answer it was, and with `withValues` what was found too. */
function gist({ attempt, streak }: AttemptEvent, withValues: boolean): string {
  const failed = attempt.findings.results.filter((result) => !result.passed);
  const checks = failed.map(({ source, found, volatile }) =>
    withValues && !volatile ? source + found : source,
  );
  return [attempt.status, JSON.stringify(attempt.failure?.problem), streak > 0, ...checks].join('\n');
}

/** The log while the step runs: a line an attempt, or for a gate a line a change and a heartbeat. */
export class AttemptLog implements Observer {
  readonly #call: Call;
  readonly #log: Log;
  readonly #wording: Wording;
  readonly #masked: readonly string[];
  readonly #started = now();
  readonly #waiting = new Map<Target, Waiting>();
  readonly #heartbeat: NodeJS.Timeout | undefined;

  constructor(call: Call, { log, wording, masked }: Reporter) {
    this.#call = call;
    this.#log = log;
    this.#wording = wording;
    this.#masked = masked;
    if (call.pacing.mode === 'gate') this.#heartbeat = setInterval(() => this.#beat(), HEARTBEAT);
  }

  end(): void {
    clearInterval(this.#heartbeat);
  }

  attempted(event: AttemptEvent): void {
    if (this.#call.pacing.mode === 'gate' && !this.#isNews(event)) return;
    const { target, attempt } = event;
    const log = this.#log;
    declareSecrets(attempt, this.#masked, log.redactor);
    if (log.level === 'verbose') {
      if (isHttp(target.address)) for (const request of attempt.requests) printExchange(log, request);
      const excerpt = attempt.reply && this.#wording.excerpt(attempt.reply, LONGEST_VERBOSE_BODY);
      if (excerpt) log.quote(`\n${excerpt}`, '<', LONGEST_VERBOSE_BODY);
    }
    log.say('line', this.#describe(event), { lead: this.#lead(event), target });
  }

  progressed(target: Target, { stage, transfer: { done, total } }: Trace): void {
    const share = total ? ` of ${formatSize(total)} (${Math.floor((100 * done) / total)}%)` : '';
    const text = `- ${stage === 'sending the request' ? 'sent' : 'received'} ${formatSize(done)}${share}`;
    this.#log.say('progress', text, { lead: 'Transfer with ', target });
  }

  #isNews(event: AttemptEvent): boolean {
    const before = this.#waiting.get(event.target);
    if ('stop' in event.decision) {
      this.#waiting.delete(event.target);
      return true;
    }
    const lines = before?.lines ?? 0;
    const withValues = lines < MOST_CHANGES_OF_VALUE;
    const isNews =
      !before || (lines < MOST_CHANGES && gist(before.event, withValues) !== gist(event, withValues));
    this.#waiting.set(event.target, { event, lines: lines + Number(isNews) });
    return isNews;
  }

  #lead({ number, attempt, target }: AttemptEvent): string {
    const { pacing, method } = this.#call;
    const most = pacing.mode === 'retry' && pacing.retries !== Infinity ? `/${pacing.retries + 1}` : '';
    const place =
      pacing.mode === 'gate'
        ? `Probe ${number} at ${formatDuration(now() - this.#started)}`
        : `Attempt ${number}${most}`;
    const [first] = attempt.requests;
    if (first?.hop.redirects) return `${place}: ${first.hop.method} redirect ${first.hop.redirects} of `;
    return isHttp(target.address) ? `${place}: ${method} ` : `${place}: `;
  }

  #describe({ attempt, decision, streak }: AttemptEvent): string {
    const { pacing } = this.#call;
    const hops = attempt.requests
      .slice(0, -1)
      .map(({ head, hop }) =>
        head?.status === 401
          ? '401 with a challenge, '
          : `${head?.status} to redirect ${hop.redirects + 1}, `,
      );
    const what = `- ${hops.join('')}${this.#wording.happened(attempt)} (${formatDuration(attempt.elapsed)})`;
    if (pacing.mode === 'gate' && pacing.successes > 1 && streak > 0)
      return `${what}; pass ${streak} of ${pacing.successes}`;
    if ('stop' in decision)
      return pacing.mode === 'gate' && decision.stop === 'passed' ? `${what}; ready` : what;
    return pacing.mode === 'gate'
      ? `${what}; waiting`
      : `${what}; next attempt in ${formatDuration(decision.wait)}`;
  }

  #beat(): void {
    const { pacing, targets } = this.#call;
    const time = `Still waiting after ${formatDuration(now() - this.#started)} of ${formatDuration(pacing.limit)}`;
    const [first] = this.#waiting.values();
    if (!first) return this.#log.say('line', `${time}.`);
    const { attempt, target, number } = first.event;
    declareSecrets(attempt, this.#masked, this.#log.redactor);
    const lead =
      targets.length > 1 ? `${time} for ${count(this.#waiting.size, 'target')}, such as ` : `${time}: `;
    this.#log.say('line', `- ${this.#wording.happened(attempt)} (probe ${number})`, { lead, target });
  }
}
