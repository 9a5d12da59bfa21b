// The programs that cut text up. Each row reads its arguments, and gives the change that they ask for if it knows them.
import { InputFault } from '../../../inputs/fault.ts';
import { computedText, hasPlaceholder } from '../../curl/placeholders.ts';
import { contentOf, inputOf, openFile } from '../run/files.ts';
import { posixSource } from '../run/patterns.ts';
import type { Call, Command } from '../run/shell.ts';
import { changeText } from '../run/text-samples.ts';
import { unescaped } from './printing.ts';

type Change = (text: string) => string;

interface Filter {
  /** Matches its arguments, joined by NULs. Any words after the match are files. */
  readonly usage: RegExp;
  readonly change: (...groups: (string | undefined)[]) => Change | undefined;
}

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

export function eachLine(change: (line: string) => string | undefined): Change {
  return (text) =>
    linesOf(text)
      .map((line) => change(line.replace(/\n$/, '')))
      .map((line) => (line === undefined ? '' : `${line}\n`))
      .join('');
}

const COUNT = /^(?:-(?:([nc])\0?)?(-?\d+)(?:\0|$))?/;

function sed(flags = '', script = ''): Change | undefined {
  if (/^\$ ?d$/.test(script)) return (text) => linesOf(text).slice(0, -1).join('');
  const [, , pattern = '', replacement = '', everywhere] =
    /^s([/|#])((?:\\.|(?!\1)[^\\])+)\1((?:\\\d|(?!\1)[^\\&$])*)\1(g?)$/.exec(script) ?? [];
  const source = pattern && posixSource(pattern, /[Er]/.test(flags));
  if (!source) return undefined;
  return eachLine((line) => line.replace(new RegExp(source, everywhere), replacement.replaceAll('\\', '$')));
}

const FILTERS: Readonly<Record<string, Filter>> = {
  head: {
    usage: COUNT,
    change:
      (unit, count = '10') =>
      (text) =>
        unit === 'c' ? text.slice(0, Number(count)) : linesOf(text).slice(0, Number(count)).join(''),
  },
  tail: {
    usage: COUNT,
    change:
      (unit, count = '10') =>
      (text) =>
        unit === 'c'
          ? text.slice(-Math.abs(Number(count)))
          : linesOf(text)
              .slice(-Math.abs(Number(count)))
              .join(''),
  },
  cut: {
    usage: /^-d\0?([^\0])\0-f\0?(\d+)(-?)(?:\0|$)/,
    change: (separator = '', field, isOpen) =>
      eachLine((line) => {
        const fields = line.split(separator);
        return fields.length === 1
          ? line
          : fields.slice(Number(field) - 1, isOpen ? undefined : Number(field)).join(separator);
      }),
  },
  awk: {
    usage: /^\{ ?print (?:"([^"\\]*)" ?)?\$([1-9]|NF);? ?\}(?:\0|$)/,
    change: (prefix = '', field) =>
      eachLine(
        (line) =>
          prefix +
          (line
            .trim()
            .split(/\s+/)
            .at(field === 'NF' ? -1 : Number(field) - 1) ?? ''),
      ),
  },
  tr: {
    usage: /^-d\0((?:\\[nrt]|[ "])+)$/,
    change:
      (set = '') =>
      (text) =>
        [...text].filter((character) => !unescaped(set).includes(character)).join(''),
  },
  sed: { usage: /^((?:-[Ere]\0)*)([^\0-][^\0]*)(?:\0|$)/, change: sed },
  wc: { usage: /^-[clw](?:\0|$)/, change: () => undefined },
};

function runFilter(call: Call, { usage, change }: Filter): number {
  const { name, args, stdin, shell, write } = call;
  const typed = args.join('\0');
  const [matched, ...groups] = usage.exec(typed) ?? [];
  const files = typed.slice(matched?.length).split('\0').filter(Boolean);
  const isRead = matched !== undefined && files.length <= 1 && !files[0]?.startsWith('-');
  const known = isRead && !hasPlaceholder(matched) ? change(...groups) : undefined;
  // sed and awk can write files and run programs.
  if (
    !known &&
    /^(sed|awk)$/.test(name) &&
    /(^|\0)(-\w*[if]|--in)|system|getline|[>|]|[/;\0^][we]\b/.test(typed)
  ) {
    throw new InputFault(
      `The script runs a program in ${name}, which a Hookline step cannot do. Move that to a step of its own.`,
    );
  }
  const what = `what ${name} prints`;
  const text = isRead ? inputOf(shell.trial, stdin, files[0]) : '';
  write(known ? changeText(text, what, known) : computedText(what));
  return isRead ? statusOfReading(call, files) : 0;
}

/** A file that the script did not write may be missing. One that curl was to write is, where no reply came. */
export function statusOfReading({ shell: { trial } }: Call, files: readonly string[]): number {
  const isMissing = (file: string): boolean =>
    contentOf(trial, file).text === undefined &&
    (trial.requests.some(({ curl }) => curl.value('output') === file) ||
      trial.guess(`whether a file is there\n${file}`));
  return Number(files.some((file) => file !== '-' && isMissing(file)));
}

function cat(call: Call): number {
  const { args, stdin, shell, write } = call;
  const status = statusOfReading(call, args);
  if (status === 0)
    for (const file of args.length > 0 ? args : ['-']) write(inputOf(shell.trial, stdin, file));
  return status;
}

function tee({ args, stdin, shell: { trial }, write }: Call): number {
  const text = inputOf(trial, stdin);
  const files = args.filter((word) => word !== '-a' && word !== '/dev/stderr');
  for (const file of files) openFile(trial, file, args.includes('-a'))(text);
  write(text);
  return 0;
}

export const TEXT_FILTERS: Readonly<Record<string, Command>> = {
  cat,
  tee,
  ...Object.fromEntries(
    Object.entries(FILTERS).map(([name, filter]) => [name, (call: Call) => runFilter(call, filter)]),
  ),
};
