import { computedText, hasPlaceholder, placeholdersIn } from '../../curl/placeholders.ts';
import type { Call } from '../run/shell.ts';
import { withKnownValues } from '../run/text-samples.ts';
import { numberIn } from '../run/values.ts';
import { InputFault } from '../../../inputs/fault.ts';

const ESCAPES = new Map(Object.entries({ n: '\n', t: '\t', r: '\r', '\\': '\\' }));

export function unescaped(text: string): string {
  return text.replace(/\\(.)/gs, (escape, letter: string) => {
    const isUnknown = /[\dabcefuvx]/i.test(letter);
    return ESCAPES.get(letter) ?? (isUnknown ? computedText(`the escape ${escape}`) : escape);
  });
}

export function echo({ args, write }: Call): number {
  const flagCount = args.findIndex((word) => !/^-[neE]+$/.test(word));
  const flags = (flagCount < 0 ? args : args.slice(0, flagCount)).join('');
  const text = flagCount < 0 ? '' : args.slice(flagCount).join(' ');
  // -e would also read the escapes in a value that is not known here.
  const hidesEscapes = flags.includes('e') && placeholdersIn(withKnownValues(text)).length > 0;
  write(
    hidesEscapes
      ? computedText('echo -e of a variable')
      : flags.includes('e')
        ? unescaped(withKnownValues(text))
        : text,
  );
  if (!flags.includes('n')) write('\n');
  return 0;
}

export function printf({ args, write }: Call): number {
  const [format = '', ...values] = args[0] === '--' ? args.slice(1) : args;
  if (format === '-v') throw new InputFault('The script uses printf -v. Write it as NAME=$(printf …).');
  if (hasPlaceholder(format)) {
    write(computedText('a variable in the format of printf'));
    return 0;
  }
  const fill = (directive: string): string => {
    if (directive === '%%') return '%';
    const value = values.shift() ?? '';
    const isPlain = directive === '%s' || (directive === '%d' && String(numberIn(value)) === value);
    return isPlain ? value : computedText(`printf ${directive}`);
  };
  // The format is used again for as long as values are left.
  for (let left = Infinity; values.length < left && (left === Infinity || values.length > 0);) {
    left = values.length;
    write(unescaped(format.replace(/\\(["'])|(\\.)/gs, '$1$2')).replace(/%[-\d.]*[a-z%]/gi, fill));
  }
  return 0;
}
