// Adds the parameters of `sign-query` to a path, and finds them in one.
import { percentDecode, percentEncode } from '../../request/encoding.ts';

/** A name and a value, neither of them encoded. */
export type Parameter = readonly [name: string, value: string];

export function withParameters(path: string, parameters: readonly Parameter[]): string {
  if (parameters.length === 0) return path;
  const query = parameters.map((parameter) => parameter.map(percentEncode).join('=')).join('&');
  return `${path}${path.includes('?') ? '&' : '?'}${query}`;
}

/** Undoes `withParameters`: the parameters that are named as in `templates`, and the path without them. */
export function takeParameters(
  path: string,
  templates: readonly Parameter[],
): { rest: string; taken: Parameter[] } {
  const start = path.indexOf('?');
  if (start < 0) return { rest: path, taken: [] };
  const taken: Parameter[] = [];
  const kept: string[] = [];
  for (const piece of path.slice(start + 1).split('&')) {
    const [name = '', ...value] = piece.split('=').map(percentDecode);
    if (templates.some(([wanted]) => wanted === name)) taken.push([name, value.join('=')]);
    else kept.push(piece);
  }
  return { rest: path.slice(0, start) + (kept.length > 0 ? `?${kept.join('&')}` : ''), taken };
}
