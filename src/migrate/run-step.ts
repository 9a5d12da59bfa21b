import type { FoundStep, Rewrite } from './rewrite.ts';

/** Undefined for a step whose script calls no curl. */
export function rewriteRunStep(found: FoundStep): Rewrite | undefined {
  return void found;
}
