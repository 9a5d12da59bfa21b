// A command, a script or a whole step, as people paste it: from a terminal, a web page, a browser or a workflow.
import { parseDocument } from 'yaml';
import { InputFault } from '../../inputs/fault.ts';
import type { Mapping } from '../rewrite.ts';

const STEP_KEY =
  /^(- +)?(name|id|if|uses|run|env|shell|working-directory|continue-on-error|timeout-minutes):(\s|$)/;
const QUOTED = String.raw`\$'(?:\\.|[^'\\])*'|'[^']*'|"(?:\\.|[^"\\])*"|(?<=^|\s)#[^\n]*`;

/** The step that the text is, or one with the text as its script. */
export function readPasted(pasted: string): Mapping {
  const text = withoutMargin(withoutFrame(pasted.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n')));
  if (/^\s*curl(\.exe)? (\^"|.* [`^]$)/m.test(text.slice(0, 4096))) {
    throw new InputFault(
      'The command is written for cmd or PowerShell. Paste it as for bash: in a browser, "Copy as cURL (bash)".',
    );
  }
  const start = text.split('\n').find((line) => !/^\s*(#|$)/.test(line)) ?? '';
  if (!STEP_KEY.test(start.trimStart()))
    return { run: mended(text.replace(/^((?:\s*#.*\n)*\s*)[$%>] /, '$1')) };
  const step = readStep(text);
  return { ...step, run: mended(String(step.run)) };
}

/** Takes off a Markdown fence around the text, and YAML's "---" above it. */
function withoutFrame(text: string): string {
  const fenced = /^```\w*\n(.*)\n *```$/s.exec(text.trim())?.[1];
  return (fenced ?? text).replace(/^--- *\n/, '');
}

function readStep(text: string): Mapping {
  const document = parseDocument(text);
  if (document.errors.length > 0) {
    // What follows "run:" is often pasted with the indentation of its first line lost, or with a ": " in it.
    const [, style = '', script] = /^\s*(?:- +)?run: *([|>][+-]?\s)?(.*)$/s.exec(text) ?? [];
    if (script !== undefined)
      return { run: style.startsWith('>') ? script.replace(/\s*\n\s*/g, ' ') : withoutMargin(script) };
    const line = document.errors[0]?.linePos?.[0].line ?? 1;
    throw new InputFault(
      `The step is not valid YAML at line ${line}. Paste it with the indentation of its first line, and with plain spaces for tabs and no-break spaces.`,
    );
  }
  const [step, other] = [document.toJS() as Mapping | Mapping[]].flat();
  if (other !== undefined)
    throw new InputFault('The text has several steps. Paste one, or use "hookline migrate" on the workflow.');
  if (typeof step?.run === 'string') return step;
  throw new InputFault(
    'The step has no "run". Paste one that runs curl. For a step of another action, use "hookline migrate" on its workflow.',
  );
}

/** Text copied from a workflow has the indentation that YAML would have taken off, which a here-document's end cannot have. */
function withoutMargin(text: string): string {
  const indents = text.split('\n').flatMap((line) => (line.trim() ? line.search(/[^ ]/) : []));
  const end = /^(?=[^]*?<<-? ?['"]?(\w+))[^]*?\n( +)\1 *$/m.exec(text.slice(0, 20_000))?.[2];
  const shared = indents.reduce((least, indent) => Math.min(least, indent), Infinity);
  const margin = STEP_KEY.test(text.trimStart())
    ? shared
    : (end?.length ?? (text.includes('<<') ? shared : 0));
  return margin > 0 && margin < Infinity ? text.replace(new RegExp(`^ {0,${margin}}`, 'gm'), '') : text;
}

/** The script to the end of the first line that opens a here-document. In quotes, `<<` opens one only inside `$(…)`. */
function beforeHereDocument(script: string): string {
  const tokens = new RegExp(String.raw`${QUOTED}|\\.|(?<!<)<<(?!<)`, 'gs');
  for (const { 0: token, index } of script.matchAll(tokens)) {
    if (token !== '<<' && !/^"(?:\\.|[^\\])*?\$\(.*<</s.test(token)) continue;
    const [line = ''] = /^[^]*?(?<!<)<<(?!<)(?:\\[^\S\n]*\n|.)*/.exec(script.slice(index)) ?? [];
    if (line) return script.slice(0, index) + line;
  }
  return script;
}

/** Undoes what a web page or a chat does to a command outside its quotes. */
function mended(script: string): string {
  // A here-document is text, and any quote in it is only a character.
  const commands = beforeHereDocument(script);
  const slips = new RegExp(
    String.raw`${QUOTED}|(\\[^\S\n]*$|\\[^\S\n]+(?=\n))|\\.|([^\S\n\t ])|((?<=\s)[“”‘’–—])`,
    'gs',
  );
  const clean = commands.replace(
    slips,
    (token: string, continuation: string, blank: string, typographic: string, at: number) => {
      if (typographic) {
        throw new InputFault(
          'The command has typographic quotes or dashes, as a word processor leaves them. Retype them as plain ", \' and -.',
        );
      }
      if (continuation) return commands.length === at + token.length ? '' : ' \\';
      return blank ? ' ' : token;
    },
  );
  return clean + script.slice(commands.length);
}
