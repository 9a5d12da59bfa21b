import { InputFault, parseEach } from './fault.ts';
import { contentLines, type Line } from './values.ts';

export interface Pair {
  readonly name: string;
  readonly value: string;
  /** Where it stands, for a message: `Line 3` or `Entry 3`. */
  readonly place: string;
  /** The whole line as typed, if it was written `name=value`: in a form or a query such a line is already encoded. */
  readonly assignment?: string;
}

/** `keepsQuotes` picks the names for which quotes are part of the value. */
export function parsePairs(text: string, keepsQuotes: (name: string) => boolean = () => false): Pair[] {
  const trimmed = text.trim();
  const lines = contentLines(text);
  // Repeated flags make a line each, and any of them may be an object.
  if (trimmed.startsWith('{') && !isJsonObject(lines[0]?.text ?? '')) return objectPairs(trimmed);
  return parseEach(lines, (line) =>
    isJsonObject(line.text) ? objectPairs(line.text) : linePair(line, keepsQuotes),
  ).flat();
}

function isJsonObject(text: string): boolean {
  try {
    return text.startsWith('{') && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

function linePair({ text, number }: Line, keepsQuotes: (name: string) => boolean): Pair {
  const place = `Line ${number}`;
  const separator = text.search(/[:=]/);
  if (separator < 1) throw new InputFault(`${place} is not a pair. Write "name: value" or "name=value".`);
  const name = unquote(text.slice(0, separator).trim());
  const typed = text.slice(separator + 1).trim();
  const value = keepsQuotes(name) ? typed : unquote(typed);
  return text[separator] === '=' ? { name, value, place, assignment: text } : { name, value, place };
}

/** Removes quotes around a whole value. Double quotes are read as a JSON string, so that `toJSON()` works. */
export function unquote(text: string): string {
  if (/^'[^']*'$/.test(text)) return text.slice(1, -1);
  if (!/^".*"$/s.test(text)) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    // "C:\dir" is quoted but is not JSON; "a" and "b" is not one quoted value.
    return text.slice(1, -1).includes('"') ? text : text.slice(1, -1);
  }
}

/** Walks the text, because a parsed object loses repeated names, the order of numeric names and a number's digits. */
function objectPairs(text: string): Pair[] {
  if (!isJsonObject(text)) {
    throw new InputFault(
      'It opens as a JSON object but is not valid JSON. Mend it, or write one "name: value" a line.',
    );
  }
  const pairs: Pair[] = [];
  let [name, entry, depth, previous] = ['', 0, 0, ''];
  for (const token of jsonTokens(text)) {
    if (token === '{' || token === '[') {
      if (++depth > (token === '{' ? 1 : 2)) {
        throw new InputFault(
          `Entry ${entry} is nested. A value must be text, a number, a boolean or a list of these.`,
        );
      }
    } else if (token === '}' || token === ']') {
      depth--;
    } else if (token !== ',' && token !== ':') {
      const value = token.startsWith('"') ? (JSON.parse(token) as string) : token === 'null' ? '' : token;
      if (depth === 1 && previous !== ':') [name, entry] = [value, entry + 1];
      else pairs.push({ name, value, place: `Entry ${entry}` });
    }
    previous = token;
  }
  return pairs;
}

/** The tokens of valid JSON. A string is stepped through by hand: a pattern for it overflows the stack on a long one. */
function* jsonTokens(text: string): Generator<string> {
  const token = /[{}[\]:,"]|[^\s{}[\]:,"]+/g;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (match[0] === '"') {
      let end = match.index + 1;
      while (text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
      token.lastIndex = end + 1;
    }
    yield text.slice(match.index, token.lastIndex);
  }
}
