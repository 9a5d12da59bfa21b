import type { Expansion } from '../inputs/expansion.ts';
import { InputFault, parseEach } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { DOT_SEGMENT, parseUrl, type Address, type Login } from './address.ts';
import { encodePairs, percentEncode } from './encoding.ts';
import { hideAddress, hideUnlessPlain } from './url-secrets.ts';

export interface Target {
  /** From 1, in input order. */
  readonly number: number;
  /** The URL exactly as typed, if that may be printed. */
  readonly typed: string | undefined;
  readonly address: Address;
  readonly login: Login | undefined;
}

interface UrlLine {
  /** As typed, with the blanks around it. */
  readonly text: string;
  readonly number: number;
}

const MOST_TARGETS = 1000;
const UNSET_SECRET =
  'A secret that is not set arrives as empty text, and secrets are not passed to forks or Dependabot.';

export function planTargets(inputs: Inputs): Target[] {
  const query = encodePairs(inputs.get('query') ?? [], inputs.expansion).replace(/^\?/, '');
  const read = (): Target[] => {
    const lines = urlLines(inputs.get('url') ?? '');
    return parseEach(lines, (line, index) => {
      const subject = lines.length > 1 ? `Line ${line.number}` : 'The URL';
      return readTarget(inputs, line, { number: index + 1, subject, query });
    });
  };
  return inputs.check('url', read) ?? [];
}

/**
 * Expands and parses one line, and hides the pieces of it that may be secret. Throws an `InputFault`.
 * `subject` opens the fault's message, and `query` is already encoded.
 */
export function readTarget(
  inputs: Inputs,
  line: UrlLine,
  { number, subject, query }: { number: number; subject: string; query: string },
): Target {
  const { text } = line;
  const url = text.trim().replace(/^- +/, '');
  if (url === '')
    throw new InputFault(`Line ${line.number} is blank. ${UNSET_SECRET} Set it, or remove the line.`);
  checkIsOneUrl(url, subject);
  const parsed = parseUrl(expanded(withoutComment(url), inputs.expansion, subject), subject);
  const address = withQuery(parsed.address, query);
  if (address.scheme === 'tcp' && (parsed.address.path !== '/' || parsed.login)) {
    throw new InputFault(`${subject} has more than a host and a port. Write it like tcp://db:5432.`);
  }
  inputs.secrets.hide(url);
  hideAddress(parsed.address, inputs.secrets);
  // In https://TOKEN:x-oauth-basic@host the name is the secret.
  hideUnlessPlain([parsed.login?.username ?? ''], inputs.secrets);
  if (query) hideAddress(address, inputs.secrets);
  // The runner masks only the exact text that it was given, so a URL that lost a byte-order mark would show.
  const isPrintable = !parsed.login && text.replace(/^[ \t]+/, '').startsWith(url) && !/\ufeff/.test(text);
  return { number, typed: isPrintable ? url : undefined, address, login: parsed.login };
}

/** The lines that are not comments. Throws an `InputFault` if there are none, or too many. */
export function urlLines(text: string): UrlLine[] {
  // A YAML block ends in one line break. Any other blank line is what an unset secret left.
  const lines = text
    .replace(/(\r\n|\r|\n)[ \t]*$/, '')
    .split(/\r\n|\r|\n/)
    .map((line, index) => ({ text: line, number: index + 1 }))
    .filter((line) => !line.text.trim().startsWith('#'));
  if (lines.every((line) => line.text.trim() === '')) {
    throw new InputFault(`It is empty, and a URL is required. ${UNSET_SECRET}`);
  }
  if (lines.length > MOST_TARGETS) {
    throw new InputFault(
      `There are ${lines.length} targets, and ${MOST_TARGETS} is the most. Split them over a job matrix.`,
    );
  }
  return lines;
}

/** As a fragment it would be dropped too, but the blanks before it would join the path. */
function withoutComment(url: string): string {
  return url.split(/\s#/, 1).join().trimEnd();
}

/** Spaces may stand in a URL, so several on a line would pass as one, and all but the first would go unchecked. */
function checkIsOneUrl(url: string, subject: string): void {
  const words = url.split(/\s+|(?<=^[^?]{1,2000}),(?=\w+:\/\/)/);
  if (words.length > 1 && words.every((word) => /^([a-z][a-z\d+.-]*:\/\/|\$\{)/i.test(word))) {
    throw new InputFault(
      `${subject} holds several URLs. Put each on a line of its own, in a block that opens with "url: |".`,
    );
  }
}

function expanded(url: string, expansion: Expansion, subject: string): string {
  const fill = (escape: (value: string) => string): string =>
    expansion
      .split(url)
      .map((piece, index) =>
        typeof piece === 'string' ? piece : index === 0 ? piece.value.trim() : escape(piece.value),
      )
      .join('');
  const dotSegments = (text: string): number =>
    text
      .replace(/[?#].*/s, '')
      .replace(/%2e/gi, '.')
      .match(DOT_SEGMENT)?.length ?? 0;
  const result = fill(percentEncode);
  if (result === '')
    throw new InputFault(`${subject} is empty once its variable is expanded. ${UNSET_SECRET}`);
  if (dotSegments(result) > dotSegments(fill(() => 'x'))) {
    throw new InputFault(
      `${subject} has a variable that makes a "." or ".." path segment, which would change the path. Give it another value.`,
    );
  }
  return result;
}

function withQuery(address: Address, query: string): Address {
  if (query === '' || (address.scheme !== 'http' && address.scheme !== 'https')) return address;
  const separator = !address.path.includes('?') ? '?' : /^[^?]*\?$|&$/.test(address.path) ? '' : '&';
  return { ...address, path: address.path + separator + query };
}
