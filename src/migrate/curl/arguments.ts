import { InputFault, parseEach } from '../../inputs/fault.ts';
import { type FlagName, FLAGS } from './flags.ts';

/** Text, or the file that holds it. */
export type Content =
  { readonly text: string; readonly file?: never } | { readonly file: string; readonly text?: never };

/** What curl is given. */
export interface CurlCommand {
  /** The arguments after the word `curl`. */
  readonly words: readonly string[];
  readonly stdin?: Content;
  /** The text of a file that the script wrote itself, and that a step therefore has to carry. */
  readonly readWrittenFile?: (path: string) => string | undefined;
}

export interface Option {
  readonly name: FlagName;
  /** The flag as it was typed, for a message. */
  readonly flag: string;
  readonly value: string;
  /** It was typed as `--no-NAME`. */
  readonly isOff?: boolean;
}

const NAMES_BY_LETTER = new Map([...FLAGS].map(([name, { letter }]) => [letter, name]));

/** A curl command's options, in the order typed. A URL is the option `url`. */
export class Curl {
  readonly stdin?: Content;
  readonly readWrittenFile: CurlCommand['readWrittenFile'];
  readonly options: readonly Option[];
  readonly #latest: ReadonlyMap<FlagName, Option>;

  constructor({ words, stdin, readWrittenFile }: CurlCommand) {
    this.stdin = stdin;
    this.readWrittenFile = readWrittenFile;
    this.options = parseOptions(words);
    this.#latest = new Map(this.options.map((option) => [option.name, option]));
  }

  all(...names: FlagName[]): Option[] {
    return this.options.filter(({ name }) => names.includes(name));
  }

  /** As in curl, the last of a repeated option wins. */
  last(name: FlagName): Option | undefined {
    const option = this.#latest.get(name);
    return option?.isOff ? undefined : option;
  }

  has(...names: FlagName[]): boolean {
    return names.some((name) => this.last(name));
  }

  value(name: FlagName): string | undefined {
    return this.last(name)?.value;
  }
}

export function untranslatable({ flag }: Pick<Option, 'flag'>, reason: string): InputFault {
  return new InputFault(`${flag} cannot be translated. ${reason}`);
}

function parseOptions(words: readonly string[]): Option[] {
  const rest = words.toReversed();
  const typed: { name?: string; flag: string; value?: string; isOff?: boolean }[] = [];
  let onlyUrls = false;
  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    if (onlyUrls || !/^-./s.test(word)) {
      typed.push({ name: 'url', flag: 'The URL', value: word });
    } else if (word === '--') {
      onlyUrls = true;
    } else if (word.startsWith('--')) {
      const [, long = '', attached] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      const isOff = !FLAGS.has(long) && long.startsWith('no-') && !takesValue(long.slice(3));
      const name = isOff ? long.slice(3) : long;
      typed.push({ name, flag: `--${long}`, isOff, value: takesValue(name) ? (attached ?? rest.pop()) : '' });
    } else {
      for (let at = 1; at < word.length; at++) {
        const name = NAMES_BY_LETTER.get(word[at]);
        const value = takesValue(name) ? word.slice(at + 1) || rest.pop() : '';
        typed.push({ name, flag: `-${word[at]}`, value });
        // What follows an unknown letter may be its value, and a secret.
        if (name === undefined || takesValue(name)) break;
      }
    }
  }
  return parseEach(typed, ({ name = '', flag, value, isOff }) => {
    const spec = FLAGS.get(name);
    if (!spec) {
      const shown = /^[\w.-]*/.exec(flag.slice(0, 40))?.[0] ?? '';
      throw untranslatable(
        { flag: shown },
        'No input of Hookline does that. Check its spelling, or take it out.',
      );
    }
    if (spec.refusal && !isOff) throw untranslatable({ flag }, spec.refusal);
    if (value === undefined) throw new InputFault(`${flag} needs a value after it.`);
    return { name: name as FlagName, flag, value, isOff };
  });
}

function takesValue(name = ''): boolean {
  return FLAGS.get(name)?.takesValue ?? false;
}
