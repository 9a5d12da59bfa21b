// Bash's expansions, from a parsed word to text with placeholders.
import type { ArithmeticExpression, HereDoc, ParsedScript, Word, WordPart } from 'unbash';
import { InputFault } from '../../../inputs/fault.ts';
import { escapePattern } from '../../../support/escapes.ts';
import {
  checkCharacters,
  computedText,
  hasPlaceholder,
  mapPieces,
  placeholderText,
} from '../../curl/placeholders.ts';
import { calculate } from './arithmetic.ts';
import { expandParameter } from './parameters.ts';
import type { Shell } from './shell.ts';
import { withKnownValues } from './text-samples.ts';

interface Piece {
  readonly text: string;
  /** Bare text may be a pattern, and a bare expansion is also split at its blanks. */
  readonly kind: 'quoted' | 'bare' | 'expansion';
  /** It is a further element of `"$@"` or of an array. */
  readonly opensWord?: boolean;
}

const MOST_WORDS = 5000;

/** The words that one typed word becomes on a command line. */
export function expandWord(word: Word, shell: Shell): string[] {
  const [, from, to] = /^\{(\d+)\.\.(\d+)\}$/.exec(word.text) ?? [];
  if (from && to) return numbers(Number(from), 1, Number(to));
  const words: string[] = [];
  let isOpen = false;
  for (const { text, kind, opensWord } of piecesOfWord(word, shell)) {
    const known = kind === 'expansion' ? withKnownValues(text) : text;
    const fields = kind === 'expansion' && /\s|^$/.test(known) ? known.split(/[ \t\n]+/) : [text];
    for (const [index, field] of fields.entries()) {
      if (index > 0 || opensWord) isOpen = false;
      if (field === '' && kind !== 'quoted') continue;
      words.push((isOpen ? (words.pop() ?? '') : '') + field);
      isOpen = true;
    }
  }
  return words;
}

export function numbers(from: number, step: number, to: number): string[] {
  const length = Math.floor((to - from) / step) + 1;
  if (!(length <= MOST_WORDS))
    throw new InputFault('The script counts too far to be followed. Write the step by hand, with wait.');
  return Array.from({ length }, (_, index) => String(from + index * step));
}

/** A word that is not split, as the value of an assignment. */
export function expandText(word: Word, shell: Shell): string {
  return joined(piecesOfWord(word, shell));
}

/** A word as a pattern, in which only what stands outside quotes is special. */
export function expandPattern(word: Word, shell: Shell): string {
  if (!word.parts) return word.text;
  return word.parts
    .flatMap((part) =>
      part.type === 'Literal' ? { text: part.text, kind: 'bare' } : piecesOfPart(part, shell),
    )
    .map(({ text, kind }) => (kind === 'quoted' ? escapePattern(text) : text))
    .join('');
}

export function expandHereDocument({ body, delimiter, operator }: HereDoc, shell: Shell): string {
  const withoutTabs = (text: string, isFirst: boolean): string =>
    operator === '<<-' ? text.replace(isFirst ? /(?<=^|\n)\t+/g : /(?<=\n)\t+/g, '') : text;
  if (delimiter?.quoted) return withoutTabs(body.text, true);
  if (!body.parts) return withoutTabs(body.text, true).replace(/\\([$`\\])|\\\n/g, '$1');
  return body.parts
    .map((part, index) =>
      part.type === 'Literal' ? withoutTabs(part.value, index === 0) : joined(piecesOfPart(part, shell)),
    )
    .join('');
}

export function expandArithmetic(expression: ArithmeticExpression | undefined, shell: Shell): string {
  return calculate(expression, shell, (node) => {
    if (node.type === 'ArithmeticCommandExpansion') return substitute(node.script, shell);
    if (node.type !== 'ArithmeticWord') return '';
    return node.parts ? joined(node.parts.flatMap((part) => piecesOfPart(part, shell))) : node.value;
  });
}

function joined(pieces: readonly Piece[]): string {
  return pieces.map(({ text, opensWord }) => (opensWord ? ` ${text}` : text)).join('');
}

function piecesOfWord(word: Word, shell: Shell): Piece[] {
  return word.parts?.flatMap((part) => piecesOfPart(part, shell)) ?? [{ text: word.value, kind: 'bare' }];
}

function piecesOfPart(part: WordPart, shell: Shell): Piece[] {
  const expansions = (texts: readonly string[]): Piece[] =>
    texts.map((text, index) => ({ text, kind: 'expansion', opensWord: index > 0 }));
  switch (part.type) {
    case 'Literal':
      return [{ text: part.value, kind: 'bare' }];
    case 'Glob':
      if (part.kind !== 'bracket') return [{ text: part.value, kind: 'bare' }];
      return [
        { text: `[${joined(part.parts.flatMap((inner) => piecesOfPart(inner, shell)))}]`, kind: 'bare' },
      ];
    case 'SingleQuoted':
      return [{ text: part.value, kind: 'quoted' }];
    case 'AnsiCQuoted':
      return [{ text: escapedText(part.text, part.value), kind: 'quoted' }];
    case 'DoubleQuoted':
    case 'LocaleString':
      if (part.parts.length === 0) return [{ text: '', kind: 'quoted' }];
      return part.parts.flatMap((inner): Piece[] => {
        if (inner.type === 'Literal') return [{ text: withoutPastedJson(inner.value), kind: 'quoted' }];
        const pieces = piecesOfPart(inner, shell);
        if (/^\$\*$|^\$\{\w*\[?\*\]?\}$/.test(inner.text)) return [{ text: joined(pieces), kind: 'quoted' }];
        return pieces.map((piece) => ({ ...piece, kind: 'quoted' }));
      });
    case 'SimpleExpansion':
      return expansions(/^\$[@*]$/.test(part.text) ? shell.parameters : [shell.value(part.text.slice(1))]);
    case 'ParameterExpansion':
      return expansions(
        expandParameter(part, shell, {
          text: (word) => expandText(word, shell),
          pattern: (word) => expandPattern(word, shell),
        }),
      );
    case 'CommandExpansion':
      return expansions([substitute(part.script, shell)]);
    case 'ArithmeticExpansion':
      return expansions([expandArithmetic(part.expression, shell)]);
    case 'ProcessSubstitution':
      throw new InputFault(
        'The script uses <(…), which is not followed. Put the text in a variable or a file.',
      );
    default:
      return [{ text: computedText('a list such as {a,b}'), kind: 'bare' }];
  }
}

/** The quotes of JSON that the runner pastes between double quotes end them, so the shell sees something else. */
function withoutPastedJson(text: string): string {
  if (!hasPlaceholder(text)) return text;
  return mapPieces(text, String, (placeholder) =>
    /^toJSON\(/i.test(placeholder.source)
      ? computedText('toJSON(…) inside double quotes')
      : placeholderText(placeholder),
  );
}

/** The parser has decoded `$'…'`. It ends the text at a NUL, and puts U+FFFD for bytes that are no character. */
function escapedText(typed: string, decoded: string): string {
  const escapes = typed.match(/\\(x[\da-f]{1,2}|[0-7]{1,3}|u[\da-f]{1,4}|.)/gis) ?? [];
  if (escapes.some((escape) => /^\\[xu]?0+$/i.test(escape))) checkCharacters('\0');
  if (decoded.split('\ufdd0').length !== typed.split('\ufdd0').length) checkCharacters(decoded);
  if (
    !/\p{Surrogate}/u.test(decoded) &&
    (!decoded.includes('\ufffd') || /\ufffd|\\ufffd|\\xef\\xbf\\xbd/i.test(typed))
  )
    return decoded;
  throw new InputFault(
    "The escapes in $'…' are not UTF-8 text. Save such a body to a file and use --data-binary @FILE.",
  );
}

function substitute(script: ParsedScript | undefined, shell: Shell): string {
  if (!script)
    throw new InputFault('The script nests $(…) too deeply to be followed. Write the step by hand.');
  const inner = shell.subshell();
  // Bash does not pass `set -e` on to a substitution.
  inner.options.exitsOnError = false;
  let output = '';
  const streams = { write: (text: string) => void (output += text), writeError: () => {} };
  shell.substitutionStatus = shell.host.run(script, inner, streams);
  return output.replace(/(?<!\n)\n+$/, '');
}
