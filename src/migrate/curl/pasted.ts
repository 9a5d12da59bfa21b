import { InputFault } from '../../inputs/fault.ts';
import { Cursor } from './cursor.ts';
import { markExpressions } from './slots.ts';
import { CONTINUATION, readExpandedText, readWord } from './words.ts';

/** Text, or the file that holds it. */
export type Content =
  { readonly text: string; readonly file?: never } | { readonly file: string; readonly text?: never };

export interface ShellCommand {
  readonly words: string[];
  stdin?: Content;
  /** The file after `>`. */
  stdout?: string;
}

interface HereDocument {
  readonly end: string;
  readonly isQuoted: boolean;
  readonly dropsTabs: boolean;
}

// A prompt, or the key of the workflow step that the command came from.
const LEAD_IN = /(?:- +)?run: *(?:[|>][+-]?\s)?|[$%>] /y;

/** Splits a pasted command as a POSIX shell would, without running any of it. */
export function parsePasted(pasted: string): ShellCommand {
  const text = markExpressions(pasted.replace(/\r\n?/g, '\n'));
  if (/^\s*curl(\.exe)? (\^"|.* [`^]$)/m.test(text.slice(0, 4096))) {
    throw new InputFault(
      'The command is written for cmd or PowerShell. Paste it as for bash: in a browser, "Copy as cURL (bash)".',
    );
  }
  const cursor = new Cursor(text);
  skipEmptyLines(cursor);
  // YAML's ">" joins the lines that follow.
  const isFolded = /run: *>/.test(cursor.read(LEAD_IN));
  skipEmptyLines(cursor);

  const command: ShellCommand = { words: [] };
  let document: HereDocument | undefined;
  while (!cursor.done && (isFolded || !cursor.take(/\n/y))) {
    if (cursor.take(/[^\S\n]+|\n|#[^\n]*|;(?=[^\S\n]*(?:\n|$))/y) ?? cursor.take(CONTINUATION)) continue;
    if (cursor.sees(/\d?[<>]|&>/y)) document = readRedirection(cursor, command) ?? document;
    else if (cursor.sees(/[|&;()]/y)) throw operatorFault(cursor);
    else command.words.push(readWord(cursor));
  }
  if (document) command.stdin = { text: readHereDocument(cursor, document) };
  skipEmptyLines(cursor);
  if (cursor.done) return command;
  throw new InputFault(
    'There is more after the end of the command. Paste one curl command, with a backslash at the end of each line that it continues from.',
  );
}

function skipEmptyLines(cursor: Cursor): void {
  while (cursor.take(/\s+|#[^\n]*/y));
}

function operatorFault(cursor: Cursor): InputFault {
  if (cursor.sees(/\|(?!\|)/y)) {
    return new InputFault(
      'The command has a pipe (|), and nothing is run here. Paste curl alone. In the step, extract and expect do what jq and grep did.',
    );
  }
  return new InputFault(
    `The command has "${cursor.read(/&&|\|\||./y)}" outside quotes. Paste one curl command alone, and quote a URL that holds this character.`,
  );
}

function readRedirection(cursor: Cursor, command: ShellCommand): HereDocument | undefined {
  const operator = cursor.read(/[\d&]?(?:<<<|<<-?|>>|>&|[<>])/y).replace(/^1(?=>)|^0(?=<)/, '');
  cursor.take(/[^\S\n]+/y);
  const isQuoted = Boolean(cursor.sees(/['"\\]/y));
  const word = readWord(cursor);
  if (word === '') throw new InputFault(`Nothing follows "${operator}". Name a file, or take it out.`);
  if (operator === '<<' || operator === '<<-') return { end: word, isQuoted, dropsTabs: operator === '<<-' };
  if (operator === '<') command.stdin = { file: word };
  else if (operator === '<<<') command.stdin = { text: `${word}\n` };
  else if (operator === '>' || operator === '&>') command.stdout = word;
  else if (!operator.startsWith('2>') && operator !== '>&' && word !== '/dev/null') {
    throw new InputFault(
      `The redirection "${operator}" has no counterpart in a step. Take it out, and use the step's body output or "> FILE".`,
    );
  }
}

function readHereDocument(cursor: Cursor, { end, isQuoted, dropsTabs }: HereDocument): string {
  const lines: string[] = [];
  while (!cursor.done) {
    const line = cursor.read(/[^\n]*\n?/y);
    if (line.trim() !== end) {
      lines.push(line);
      continue;
    }
    // Copied from a workflow, every line has the indentation that YAML would have taken off.
    const margin = new RegExp(`^ {0,${line.search(/[^ ]/)}}${dropsTabs ? '\t*' : ''}`);
    const text = lines.map((content) => content.replace(margin, '')).join('');
    return isQuoted ? text : readExpandedText(new Cursor(text), false);
  }
  throw new InputFault('The here-document (<<) is never closed. Paste it with its last line.');
}
