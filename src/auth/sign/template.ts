import { escapePattern } from '../../support/escapes.ts';
import { InputFault } from '../../inputs/fault.ts';

export type Field = 'body' | 'timestamp' | 'id' | 'hex' | 'base64';
export type Fields = Partial<Record<Field, string>>;

export const HEADER_FIELDS: readonly Field[] = ['hex', 'base64', 'timestamp', 'id'];

// Only a word in braces is a placeholder, so the braces of JSON stay text.
const PLACEHOLDER = /\{([a-z][\w-]{0,23})\}/gi;

/** Gives the template with its placeholders in lower case. A misspelt one would be signed as text, so it is a fault. */
export function checkTemplate(template: string, allowed: readonly Field[], subject: string): string {
  return template.replace(PLACEHOLDER, (placeholder, name: string) => {
    if (allowed.includes(name.toLowerCase() as Field)) return placeholder.toLowerCase();
    const choices = allowed.map((field) => `{${field}}`).join(', ');
    throw new InputFault(`${subject} uses ${placeholder}, which is not known here. Use: ${choices}.`);
  });
}

export function uses(template: string, ...fields: Field[]): boolean {
  return fields.some((field) => template.includes(`{${field}}`));
}

export function carriesSignature(template: string): boolean {
  return uses(template, 'hex', 'base64');
}

/** In one pass, so a value that looks like a placeholder stays text. */
export function fill(template: string, fields: Fields): string {
  return template.replace(PLACEHOLDER, (placeholder, name: Field) => fields[name] ?? placeholder);
}

/** The reverse of `fill`, for a signature of `digestSize` bytes. Undefined if the text has another form. */
export function extract(template: string, text: string, digestSize: number): Fields | undefined {
  // Every pattern is bounded: the text comes from whoever sent the request.
  const patterns: Fields = {
    timestamp: String.raw`\d{1,15}`,
    id: '.{1,1024}',
    hex: String.raw`[\da-fA-F]{${digestSize * 2}}`,
    base64: String.raw`[A-Za-z\d+/=]{${Math.ceil(digestSize / 3) * 4}}`,
  };
  const seen = new Set<string>();
  const source = template.split(PLACEHOLDER).map((piece, index) => {
    if (index % 2 === 0) return escapePattern(piece);
    if (seen.has(piece)) return `\\k<${piece}>`;
    seen.add(piece);
    return `(?<${piece}>${patterns[piece as Field]})`;
  });
  const match = new RegExp(`^${source.join('')}$`, 's').exec(text);
  return match ? { ...match.groups } : undefined;
}
