// The shell's and grep's patterns as JavaScript regular expressions.
import { escapePattern } from '../../../support/escapes.ts';

const CLASSES = new Map(
  Object.entries({
    space: String.raw` \t\r`,
    blank: String.raw` \t`,
    digit: '0-9',
    alpha: 'a-zA-Z',
    alnum: 'a-zA-Z0-9',
  }),
);

/** For `case`, `[[ == ]]` and `${NAME#…}`. */
export function globSource(glob: string): string {
  return glob.replace(/\\(.)|\[[!^]?[\w-]+\]|./gs, (token, escaped?: string) => {
    if (token === '*') return '[^]*';
    if (token === '?') return '[^]';
    return token.length > 2 ? token.replace('[!', '[^') : escapePattern(escaped ?? token);
  });
}

/** For grep, sed and `[[ =~ ]]`. It never matches across lines. Undefined for what has no sure counterpart. */
export function posixSource(pattern: string, isExtended: boolean): string | undefined {
  let isKnown = !pattern.includes('\n');
  const translate = (token: string): string => {
    if (token.length > 2) {
      const inside = token.replaceAll('\\', '\\\\').replace(/\[:(\w+):\]/g, (_, name: string) => {
        isKnown &&= CLASSES.has(name);
        return CLASSES.get(name) ?? '';
      });
      return inside
        .replace(/^\[(\^?)\]/, '[$1\\]')
        .replace(/^\[\^(.*)\]$/s, '[^\\n$1]')
        .replace('\\n-', '\\n\\-');
    }
    if (/^\\?[(){}|+?]$/.test(token)) {
      const isOperator = isExtended === (token.length === 1);
      return isOperator ? token.slice(-1) : `\\${token.slice(-1)}`;
    }
    if (token === '\\s') return '[^\\S\\n]';
    if (/^\\[^\w<>`']$|^\\[bwS]$/.test(token)) return token;
    isKnown &&= !token.startsWith('\\');
    return token;
  };
  const source = pattern.replace(/\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|./gs, translate);
  try {
    new RegExp(source);
  } catch {
    return undefined;
  }
  // A repeated group can take for ever to match.
  return isKnown && !/\)[*+{]/.test(source) ? source : undefined;
}
