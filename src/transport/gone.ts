import type { Failure } from '../support/failure.ts';

/**
 * Whether a failure proves that nothing is there: every address refused, the name does not exist, or nothing listens
 * on the Unix socket. A resolver that is out of order proves nothing, and nor does anything that fails on the way
 * through a proxy, which always has a problem of another name.
 */
export function isGone({ problem }: Failure): boolean {
  if (problem.name === 'lookup-failed') return problem.code === 'ENOTFOUND';
  if (problem.name === 'socket-unusable') return problem.code === 'ENOENT' || problem.code === 'ECONNREFUSED';
  return problem.name === 'unreachable' && problem.code === 'ECONNREFUSED';
}
