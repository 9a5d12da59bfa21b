import type { Mapping } from '../rewrite.ts';

/** Empty for anything that is not a mapping. */
export function asMapping(value: unknown): Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Mapping) : {};
}

/** The mapping that the keys lead to. Empty if there is none. */
export function mappingAt(data: unknown, path: readonly string[]): Mapping {
  return path.reduce((mapping, key) => asMapping(mapping[key]), asMapping(data));
}

/** A YAML scalar as the runner hands it on. Empty for anything else. */
export function textOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : '';
}
