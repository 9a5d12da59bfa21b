import { abortable, now } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import { defaultHeaders } from '../engine/compose-request.ts';
import type { OidcSource } from '../auth/oidc.ts';
import type { Secrets } from '../secrets/secrets.ts';
import { exchange } from '../transport/http/http1.ts';
import type { Network } from '../transport/network.ts';
import { Trace } from '../transport/trace.ts';
import { MiB, MINUTE, SECOND } from '../support/units.ts';
import { AuthFailure } from '../engine/auth-failure.ts';
import { statusName } from '../engine/verdict.ts';

/** Gives an `Authorization` value with the job's OIDC token. All targets share one token until it is about to expire. */
export type TokenSource = (signal: AbortSignal) => Promise<string>;

export function tokenSource(source: OidcSource, network: Network, secrets: Secrets): TokenSource {
  let current: { readonly value: string; readonly renewAt: number } | undefined;
  let fetching: Promise<string> | undefined;

  async function renew(signal: AbortSignal): Promise<string> {
    const token = await fetchToken(source, network, signal);
    for (const secret of [token, ...token.split('.').slice(2)]) secrets.mask(secret);
    const life = lifeOf(token);
    current = { value: `Bearer ${token}`, renewAt: now() + life - Math.min(30 * SECOND, life / 2) };
    return current.value;
  }

  return async (signal) => {
    // A fetch runs under the limits of the attempt that began it. If it fails, the next in line tries under its own.
    while (fetching)
      await abortable(
        fetching.catch(() => {}),
        signal,
      );
    if (current && now() < current.renewAt) return current.value;
    fetching = renew(signal).finally(() => (fetching = undefined));
    return fetching;
  };
}

/** `core.getIDToken` cannot be aborted, and knows nothing of `proxy` or `ca-cert`. */
async function fetchToken(
  { address, authorization }: OidcSource,
  network: Network,
  signal: AbortSignal,
): Promise<string> {
  const request = {
    method: 'GET',
    address,
    headers: [...defaultHeaders(address, 'application/json'), ['Authorization', authorization] as const],
  };
  const chunks: Buffer[] = [];
  const trace = new Trace();
  try {
    await exchange({ network, trace, signal }, request, false, async ({ head: { status }, read }) => {
      if (status !== 200)
        throw new AuthFailure(
          `answered ${statusName(status)}`,
          status >= 500 || status === 429 || status === 408,
        );
      let size = 0;
      await read((chunk) => {
        if ((size += chunk.length) > MiB) throw new AuthFailure('sent a reply that is far too large', false);
        chunks.push(chunk);
      });
    });
  } catch (error) {
    if (
      error instanceof AuthFailure ||
      !(error instanceof Failure) ||
      signal.aborted ||
      error.kind === 'timeout'
    )
      throw error;
    throw new AuthFailure(`cannot be reached: ${error.message}`, error.kind !== 'tls');
  }
  const token = fieldsOf(Buffer.concat(chunks)).value;
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token)) throw new AuthFailure('sent no token', false);
  return token;
}

function fieldsOf(json: Buffer): Readonly<Record<string, unknown>> {
  try {
    return { ...(JSON.parse(json.toString()) as object) };
  } catch {
    return {};
  }
}

/** In milliseconds from now. By the token's own two times too, in case this machine's clock is behind. */
function lifeOf(token: string): number {
  const { exp, iat } = fieldsOf(Buffer.from(token.split('.')[1] ?? '', 'base64url'));
  if (typeof exp !== 'number') return MINUTE;
  return Math.min(exp * SECOND - Date.now(), typeof iat === 'number' ? (exp - iat) * SECOND : Infinity);
}
