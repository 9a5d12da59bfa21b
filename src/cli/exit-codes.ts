import type { ErrorKind } from '../support/failure.ts';

/** These are curl's exit codes for the same failures. Every other kind gives 1. */
const CODES: Partial<Record<ErrorKind, number>> = {
  input: 2,
  dns: 6,
  connect: 7,
  status: 22,
  timeout: 28,
  redirect: 47,
  network: 56,
  tls: 60,
  'too-large': 63,
};

export function exitCodeFor(kind: ErrorKind | undefined): number {
  return kind ? (CODES[kind] ?? 1) : 0;
}
