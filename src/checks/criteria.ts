import type { Given } from '../inputs/inputs.ts';
import type { Pair } from '../inputs/pairs.ts';
import type { Header } from '../request/headers.ts';
import type { Certificate } from '../transport/tls/certificate.ts';
import type { Timing } from '../transport/trace.ts';

/** The inputs that one call's checks are written in. */
export interface CheckInputs {
  readonly expect: Given<string>;
  readonly abortIf: Given<string>;
  readonly extract: Given<readonly Pair[]>;
}

/** What one attempt found out. A `tcp://` target has only its timing. */
export interface Facts {
  readonly timing: Timing;
  readonly certificate?: Certificate | undefined;
  readonly reply?: ReplyFacts | undefined;
}

export interface ReplyFacts {
  readonly status: number;
  readonly headers: readonly Header[];
  /** The last one, after redirects. */
  readonly url: string;
  /** Of the body, after decompression. */
  readonly size: number;
  /** Lower-case hex. Present if `needsSha256`. */
  readonly sha256: string | undefined;
  /** The whole body as text, a binary one decoded loosely; undefined past 100 MiB. Each call reads it anew. */
  text(): Promise<string | undefined>;
}

export interface CheckResult {
  readonly input: 'expect' | 'abort-if' | 'extract';
  /** The check as the user wrote it; for `extract`, the whole pair. */
  readonly source: string;
  /** False if it fails the step: an `expect` that does not hold, an `abort-if` that does, an `extract` that finds nothing. */
  readonly passed: boolean;
  /** The server's value, such as `"building"`, not yet redacted and so not cut. Left out if it must never be printed. */
  readonly found?: string;
  /** Hookline's own words, free of the server's text, such as `nothing is there` or `the body is not JSON`. */
  readonly note?: string;
  /** What was found differs on every probe, as a time does. */
  readonly volatile?: boolean;
}

export interface Findings {
  readonly results: readonly CheckResult[];
  readonly extracted: ReadonlyMap<string, string>;
}

/** `expect`, `abort-if` and `extract`, parsed. */
export interface Criteria {
  readonly extractNames: readonly string[];
  readonly hasExpect: boolean;
  /** An `expect` is about more than the status and the times, which a login page meets too. */
  readonly identifiesPage: boolean;
  /** An `expect` is about `status`, and so replaces the default of `fail-on-status`. */
  readonly judgesStatus: boolean;
  /** A subject needs an HTTP reply or TLS, which a `tcp://` target cannot give. */
  readonly needsReply: boolean;
  /** A subject reads the body's text. */
  readonly needsBody: boolean;
  readonly needsSha256: boolean;
  /** Whether a check names this status with `==` or `in`. Such a redirect is not followed. */
  asksForStatus(status: number): boolean;
  /** Throws the signal's reason if it is aborted between two checks. */
  evaluate(facts: Facts, signal: AbortSignal): Promise<Findings>;
}
