import type { Failure } from '../support/failure.ts';

/**
 * Whether a failure proves that nothing is there: every address refused, or the name does not exist. A resolver that
 * is out of order proves nothing. Nor does a proxy's word, and what fails on the way through one has other problems.
 */
export function isGone({ problem }: Failure): boolean {
  if (problem.name === 'lookup-failed') return problem.code === 'ENOTFOUND';
  return problem.name === 'unreachable' && problem.code === 'ECONNREFUSED';
}
