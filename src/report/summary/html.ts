// The summary is HTML blocks with no blank line inside, where Markdown is not read. So text needs only HTML's
// escapes; Markdown's would also keep the runner from masking the secrets that only it knows.

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\n': '&#10;',
};

export const BAR_WIDTH = 30;

export const escape = (text: string): string =>
  text.replace(/[&<>"\n]/g, (character) => ESCAPES[character] ?? '');
// GitHub makes no link, mention or emoji inside <code>.
export const code = (text: string): string => (text ? `<code>${escape(text)}</code>` : '');
export const mark = (passed: boolean): string => (passed ? '✅' : '❌');
export const row = (cells: readonly (string | number)[]): string =>
  `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`;

export function table(heads: readonly string[], rows: readonly string[]): string {
  const head = heads.map((name) => `<th align="left">${name}</th>`).join('');
  return rows.length > 0 ? ['<table>', `<tr>${head}</tr>`, ...rows, '</table>'].join('\n') : '';
}

/** The stretch from `from` to `to` on a scale that ends at `whole`. */
export function bar(from: number, to: number, whole: number, width = BAR_WIDTH): string {
  const cell = (ms: number): number => Math.round((width * ms) / (whole || 1));
  const start = Math.min(cell(from), width - 1);
  return ('░'.repeat(start) + '█'.repeat(Math.max(1, cell(to) - start))).padEnd(width, '░');
}
