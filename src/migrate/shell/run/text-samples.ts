// Works out what cutting and replacing does to text with a placeholder in it, by trying it on unlike samples.
import {
  computedText,
  hasPlaceholder,
  knownValue,
  mapPieces,
  type Placeholder,
  placeholdersIn,
  placeholderText,
} from '../../curl/placeholders.ts';

const BODIES = ['{"ok":true,"id":"a b"}', '<p>\n  Two: 404 = x\n\n</p>'];
const DIGESTS = ['0123456789abcdef'.repeat(4), 'fedcba9876543210'.repeat(4)];

export function isBody({ kind, source }: Placeholder): boolean {
  return kind === 'reply' && source === 'body';
}

/** The text with each variable whose value the workflow spells out filled in. */
export function withKnownValues(text: string): string {
  if (!hasPlaceholder(text)) return text;
  return mapPieces(text, String, (placeholder) => knownValue(placeholder) ?? placeholderText(placeholder));
}

/**
 * Applies `change` to text. Two changes of unknown text are understood: parting a reply's body from what
 * curl's `-w` wrote after it, and parting an HMAC from the words that openssl puts around it.
 */
export function changeText(typed: string, what: string, change: (text: string) => string): string {
  const text = withKnownValues(typed);
  if (!hasPlaceholder(text)) return change(text);
  const placeholders = placeholdersIn(text);
  const main = placeholders.find((found) => isBody(found) || found.kind === 'signature');
  const hasMore = mapPieces(text, String, () => '').trim() !== '';
  if (!main || (isBody(main) && !hasMore)) return computedText(what);

  const marked = placeholderText(main);
  const results = (isBody(main) ? BODIES : DIGESTS).map((sample, index) => {
    const filled = mapPieces(text.replace(marked, sample), String, () => ['0.125', '31'][index] ?? '');
    return change(filled).replace(sample, marked);
  });
  const [first = '', second] = results;
  return first === second ? first : computedText(what);
}
