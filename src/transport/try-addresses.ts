import type { LookupAddress } from 'node:dns';
import net, { type Socket, type TcpNetConnectOpts } from 'node:net';
import type { Address } from '../request/address.ts';
import { errorCode } from '../support/failure.ts';
import { SECOND } from '../support/units.ts';

/** This machine has no route to the address, as to any IPv6 address on a hosted runner. That says nothing of the server. */
const NO_ROUTE = /^E(NETUNREACH|ADDRNOTAVAIL|AFNOSUPPORT)$/;

/**
 * Has `open` connect to whichever of a host's addresses accepts. If none does, the error is `ECONNREFUSED` only when
 * every address that has a route refused.
 */
export async function tryAddresses(
  address: Address,
  found: LookupAddress[],
  connectTimeout: number,
  open: (route: TcpNetConnectOpts) => Promise<Socket>,
): Promise<Socket> {
  const earlier: unknown[] = [];
  for (let candidates = found; ;) {
    try {
      return await open(tcpOptions(address, candidates, connectTimeout));
    } catch (error) {
      const { errors } = (error ?? {}) as { errors?: { code?: string; address?: string }[] };
      // Only a failure to connect is weighed against the others: this may be a time limit, or a proxy's answer.
      if (!errors && errorCode(error) !== 'ECONNREFUSED') throw error;
      // Node leaves a slow address for the next and never returns to it, even if the next fails at once.
      const givenUp = errors?.filter(({ code }) => code === 'ETIMEDOUT') ?? [];
      const slow = candidates.filter((candidate) =>
        givenUp.some((each) => each.address === candidate.address),
      );
      if (slow.length === 0 || slow.length === candidates.length)
        throw mostTelling([...earlier, ...(errors ?? [error])]);
      earlier.push(...(errors ?? []).filter((each) => !givenUp.includes(each)));
      candidates = slow;
    }
  }
}

function mostTelling(errors: readonly unknown[]): unknown {
  const routed = errors.filter((error) => !NO_ROUTE.test(errorCode(error)));
  return routed.find((error) => errorCode(error) !== 'ECONNREFUSED') ?? routed[0] ?? errors[0];
}

function tcpOptions(
  { hostname, port }: Address,
  found: LookupAddress[],
  connectTimeout: number,
): TcpNetConnectOpts {
  return {
    // Node asks `lookup` only about names, and `resolve` may replace an address too.
    host: net.isIP(hostname) && found[0]?.address !== hostname ? 'resolved.invalid' : hostname,
    port,
    noDelay: true,
    lookup: (_name, _options, answer) => setImmediate(answer, null, found),
    autoSelectFamily: true,
    // Node drops an address when it tries the next, and its default of 250 ms is too short for a far host.
    autoSelectFamilyAttemptTimeout: Math.ceil(Math.min(connectTimeout / 4, 2.5 * SECOND)),
  };
}
