import type { Authorizer } from '../auth/authorizer.ts';
import { planOidc } from '../auth/oidc.ts';
import type { Call, RequestPlan } from '../engine/call.ts';
import { isTransient } from '../engine/policy.ts';
import { runCall } from '../engine/run-call.ts';
import type { Inputs } from '../inputs/inputs.ts';
import type { Address } from '../request/address.ts';
import type { Secrets } from '../secrets/secrets.ts';
import { abortable, now } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import { MiB, MINUTE, SECOND } from '../support/units.ts';
import { planThirdPartyNetwork, type Network } from '../transport/network.ts';
import { ONCE } from './plan-pacing.ts';

/** The job's OIDC token as the bearer. `core.getIDToken` cannot be aborted. */
export async function planTokens(
  inputs: Inputs,
  targets: readonly Address[],
  targetNetwork: Network,
): Promise<Authorizer | undefined> {
  const source = planOidc(inputs);
  if (!source) return undefined;
  const network = await planThirdPartyNetwork(inputs, targetNetwork, targets);
  const headers = [
    ['Accept', 'application/json'],
    ['Authorization', source.authorization],
  ] as const;
  const call = tokenCall('GET', source.address, { headers, withIdentity: false });
  const token = renewed((signal) => fetchToken(call, network, signal), inputs.secrets);
  return {
    stage: 'fetching the OIDC token',
    authorize: async (_, signal) => `Bearer ${await token(signal)}`,
  };
}

type TokenSource = (signal: AbortSignal) => Promise<string>;

/** All targets share one token until it is about to expire. */
function renewed(fetchNew: TokenSource, secrets: Secrets): TokenSource {
  let current: { readonly token: string; readonly renewAt: number } | undefined;
  let fetching: Promise<string> | undefined;

  async function renew(signal: AbortSignal): Promise<string> {
    const token = await fetchNew(signal);
    for (const secret of [token, ...token.split('.').slice(2)]) secrets.mask(secret);
    const life = lifeOf(token);
    current = { token, renewAt: now() + life - Math.min(30 * SECOND, life / 2) };
    return token;
  }

  return async (signal) => {
    // A fetch runs under the limits of the attempt that began it. If it fails, the next in line tries under its own.
    while (fetching)
      await abortable(
        fetching.catch(() => {}),
        signal,
      );
    if (current && now() < current.renewAt) return current.token;
    fetching = renew(signal).finally(() => (fetching = undefined));
    return fetching;
  };
}

/** One attempt with no limit of its own: it is part of the attempt that needs the token, and is retried with that. */
function tokenCall(method: string, address: Address, request: RequestPlan): Call {
  return {
    targets: [{ number: 1, typed: undefined, address, login: undefined }],
    method,
    requestTo: () => request,
    redirects: { follows: false, post302: 'fail', most: 0, trustedOrigins: [] },
    replies: { destinations: new Map(), largest: MiB, largestInMemory: MiB, tempFolder: '' },
    verdict: { criteria: undefined, statusFails: (status) => status !== 200, asksFor: () => false },
    pacing: ONCE,
    attemptLimit: { ms: Infinity, isOnProgress: false },
    concurrency: 1,
  };
}

async function fetchToken(call: Call, network: Network, signal: AbortSignal): Promise<string> {
  const deadline = { input: 'total-timeout', ms: Infinity, at: Infinity } as const;
  const { headline } = await runCall(call, { network, jar: undefined, deadline, signal });
  const { last, ending } = headline ?? {};
  const token = fieldsOf(last?.reply?.body.read(MiB) ?? Buffer.alloc(0)).value;
  last?.reply?.body.discard();
  if (ending && (signal.aborted || ending.failure.kind === 'timeout')) throw ending.failure;
  if (!ending && typeof token === 'string' && /^[!-~]+$/.test(token)) return token;
  const mayPass = last !== undefined && isTransient(last, false);
  throw new Failure('auth', { name: 'no-token', inner: ending?.failure.problem, isTransient: mayPass });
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
