import { escapeJson } from '../support/escapes.ts';
import type { Expansion } from '../inputs/expansion.ts';
import { InputFault } from '../inputs/fault.ts';
import type { Warn } from './body.ts';
import { MAX_JSON_DEPTH } from './limits.ts';

/** JSON as it was written, or YAML converted to it, with the variables filled in. */
export async function toJson(
  text: string,
  expansion: Expansion,
  warn: Warn,
  fromFile: boolean,
): Promise<string> {
  // In valid JSON a variable can only stand inside a string, and never inside an escape.
  const expand = (json: string): string => expansion.apply(fromFile ? json : json.trim(), escapeJson);
  // A file may be large, and the scanner checks it without building its values.
  if (!fromFile && isValidJson(text.trim())) return expand(text);
  const { mendJson } = await import('./json-mending.ts');
  try {
    return expand(mendJson(text, expansion, warn));
  } catch (error) {
    // JSON behind a comment or a Markdown fence could pass as YAML of another meaning.
    if (!(error instanceof InputFault) || /^\s*([{[`]|\/[/*])/.test(text)) throw error;
  }
  const { yamlToJson } = await import('./yaml.ts');
  return yamlToJson(text, expansion, warn);
}

function isValidJson(text: string): boolean {
  try {
    return isWithin(MAX_JSON_DEPTH, JSON.parse(text));
  } catch {
    return false;
  }
}

function isWithin(depth: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((inner) => isWithin(depth - 1, inner));
}
