import type { CheckResult } from '../checks/criteria.ts';
import type { TargetResult } from '../engine/loop.ts';
import { PHASES, type Phase, type Timing } from '../transport/trace.ts';
import { count, formatDuration, KiB } from '../support/units.ts';
import { LONGEST_EXCERPT } from './final-lines.ts';
import type { Log } from './log.ts';
import type { Report } from './outputs.ts';
import { latest } from './course.ts';
import type { Reporter, Wording } from './wording.ts';

// The summary is HTML blocks with no blank line inside, where Markdown is not read. So text needs only HTML's
// escapes; Markdown's would also keep the runner from masking the secrets that only it knows.

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\n': '&#10;',
};
const BAR_WIDTH = 30;
const MOST_CHECKS = 100;
const OPEN_UP_TO = 20;
// The runner drops a summary over 1 MiB. This is what one of 1,000 rows may take.
const LONGEST_ROW = 850;

const PHASE_NAMES: Readonly<Record<Phase, string>> = {
  dns: 'DNS',
  connect: 'Connect',
  tls: 'TLS',
  ttfb: 'First byte',
  total: 'Body',
};

const escape = (text: string): string => text.replace(/[&<>"\n]/g, (character) => ESCAPES[character] ?? '');
// GitHub makes no link, mention or emoji inside <code>.
const code = (text: string): string => (text ? `<code>${escape(text)}</code>` : '');
const mark = (passed: boolean): string => (passed ? '✅' : '❌');
const row = (cells: readonly (string | number)[]): string =>
  `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`;

function table(heads: readonly string[], rows: readonly string[]): string {
  const head = heads.map((name) => `<th align="left">${name}</th>`).join('');
  return rows.length > 0 ? ['<table>', `<tr>${head}</tr>`, ...rows, '</table>'].join('\n') : '';
}

/** The stretch from `from` to `to` on a scale that ends at `whole`. */
function bar(from: number, to: number, whole: number, width = BAR_WIDTH): string {
  const cell = (ms: number): number => Math.round((width * ms) / (whole || 1));
  const start = Math.min(cell(from), width - 1);
  return ('░'.repeat(start) + '█'.repeat(Math.max(1, cell(to) - start))).padEnd(width, '░');
}

function timingChart(timing: Timing, isWhole: boolean): string {
  const { total = 0 } = timing;
  let from = 0;
  const lines = PHASES.flatMap((phase) => {
    const to = timing[phase];
    if (to === undefined) return [];
    const isUnfinished = phase === 'total' && (!isWhole || timing.ttfb === undefined);
    const line = `${(isUnfinished ? 'To the end' : PHASE_NAMES[phase]).padEnd(11)}${bar(from, to, total)} ${formatDuration(to - from).padStart(6)}`;
    from = to;
    return line;
  });
  return `<pre>${[...lines, `${'Total'.padEnd(11 + BAR_WIDTH)} ${formatDuration(total).padStart(6)}`].join('\n')}</pre>`;
}

function checkTable(results: readonly CheckResult[], log: Log, wording: Wording): string {
  const shown =
    results.length > MOST_CHECKS ? results.toSorted((a, b) => Number(a.passed) - Number(b.passed)) : results;
  const rows = shown.slice(0, MOST_CHECKS).map((result) => {
    // What was extracted may be a token that the user forgot to mask.
    const isSilent =
      result.passed && (result.input === 'extract' || (result.found ?? result.note) === undefined);
    return row([
      mark(result.passed),
      result.input,
      code(log.clean(log.redactor.redact(result.source, 100))),
      isSilent ? '' : code(log.clean(wording.found(result), 100)),
    ]);
  });
  if (results.length > MOST_CHECKS) rows.push(row(['', '', `${results.length - MOST_CHECKS} more`, '']));
  return table(['', 'Input', 'Check', 'Found'], rows);
}

function targetRow(
  result: TargetResult,
  slowest: number,
  { results }: { results: readonly TargetResult[] },
  log: Log,
  wording: Wording,
): string {
  const { target, ending, last, attempts, elapsed } = result;
  // One URL is likely a secret hook and tells nothing new. One that escaping would change is no longer masked.
  const url = results.length > 1 ? log.urlOf(target) : undefined;
  const name = url && escape(url) === url ? code(url) : '';
  const own =
    ending && last?.failure === ending.failure
      ? wording.happened(last)
      : ending && wording.what(ending.failure);
  const detail = results.length > 1 && own ? ` ${code(log.clean(own, 160))}` : '';
  const time = results.length > 1 ? `<code>${bar(0, elapsed, slowest, 10)}</code>&nbsp;` : '';
  const cells = (withName: string, withDetail: string): string =>
    row([
      mark(!ending),
      `${target.number} ${withName}`,
      last?.status ?? '',
      attempts,
      time + formatDuration(elapsed),
      (ending?.failure.kind ?? 'passed') + withDetail,
    ]);
  const longest = (LONGEST_ROW * 1000) / results.length;
  return (
    [cells(name, detail), cells(name, '')].find((text) => Buffer.byteLength(text) <= longest) ?? cells('', '')
  );
}

function targetTables(report: { results: readonly TargetResult[] }, log: Log, wording: Wording): string[] {
  const { results } = report;
  const slowest = Math.max(...results.map(({ elapsed }) => elapsed));
  const tableOf = (some: readonly TargetResult[]): string =>
    table(
      ['', 'Target', 'Status', 'Attempts', 'Time', 'Result'],
      some.map((result) => targetRow(result, slowest, report, log, wording)),
    );
  if (results.length <= OPEN_UP_TO) return [tableOf(results)];
  const failed = results.filter(({ ending }) => ending);
  const folded = (title: string, some: readonly TargetResult[]): string =>
    some.length > 0 ? `<details><summary>${title}</summary>\n${tableOf(some)}\n</details>` : '';
  const [more, passed] = [failed.slice(OPEN_UP_TO), results.filter(({ ending }) => !ending)];
  return [
    tableOf(failed.slice(0, OPEN_UP_TO)),
    folded(`${count(more.length, 'more target')} failed`, more),
    folded(`${count(passed.length, 'target')} passed`, passed),
  ];
}

export function summaryOf(whole: Report, { log, wording }: Reporter): string {
  const { error, elapsed, course } = whole;
  const { results = [], headline } = course ? latest(course) : {};
  const report = { results };
  const verdict = error ? `failed (${error.kind})` : results.length > 0 ? 'passed' : 'sent nothing (dry run)';
  const last = headline?.last;
  const excerpt = error && last?.reply ? wording.readable(last.reply, LONGEST_EXCERPT) : '';
  const blocks = [
    `<h3>${mark(!error)} Hookline ${verdict} in ${formatDuration(elapsed)}</h3>`,
    error && `<blockquote>${code(log.clean(error.message, 4 * KiB))}</blockquote>`,
    ...targetTables(report, log, wording),
    last && `<h4>Last attempt${results.length > 1 ? ` of target ${headline.target.number}` : ''}</h4>`,
    last && checkTable(last.findings.results, log, wording),
    last && timingChart(last.timing, last.isBodyWhole),
    excerpt &&
      `<details><summary>Reply</summary>\n<pre>${escape(log.redactor.redact(excerpt, LONGEST_EXCERPT))}</pre>\n</details>`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
