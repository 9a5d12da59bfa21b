import type { LookupAddress } from 'node:dns';
import { isIP } from 'node:net';
import { InputFault, parseEach } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { contentLines } from '../inputs/values.ts';
import type { Address } from '../request/address.ts';

/** Addresses by `host:port`, where either may be `*`. */
export type Overrides = ReadonlyMap<string, readonly string[]>;

export function planResolve(inputs: Inputs): Overrides {
  const read = (): [string, string[]][] =>
    parseEach(contentLines(inputs.get('resolve') ?? ''), ({ text, number }) => {
      const [, name = '', port, list = ''] =
        /^\+?(\[[^\]]*\]|\*|[^:\s*/\\?#@"']+):(\d{1,5}|\*):(.+)$/.exec(text) ?? [];
      const addresses = list.split(',').map((address) => address.trim().replace(/^\[|\]$/g, ''));
      const hostname = URL.parse(`http://${name}`)?.hostname.replace(/^\[|\]$/g, '');
      if (!hostname || Number(port) > 65_535 || !addresses.every(isIP)) {
        throw new InputFault(
          `Line ${number} is not host:port:address. Write it like example.com:443:192.0.2.7.`,
        );
      }
      return [`${name === '*' ? name : hostname}:${Number(port) || port}`, addresses];
    });
  return new Map(inputs.check('resolve', read));
}

/** After a slip in the name or the port, the step would check whatever DNS points to, and go green. */
export function warnOfIdleResolve(inputs: Inputs, overrides: Overrides, targets: readonly Address[]): void {
  if (overrides.size > 0 && targets.length > 0 && !targets.some((target) => overrideFor(overrides, target))) {
    inputs.warn(
      'resolve',
      'No line has the host and port of url, so it applies only to a redirect or a proxy. The port of https is 443, and of http 80.',
    );
  }
}

export function overrideFor(
  overrides: Overrides,
  { hostname, port }: Address,
): readonly string[] | undefined {
  return [`${hostname}:${port}`, `${hostname}:*`, `*:${port}`, '*:*']
    .map((key) => overrides.get(key))
    .find(Boolean);
}

function withoutDns(overrides: Overrides, address: Address): readonly string[] | undefined {
  // Hosts files often list only one family for localhost, and a server listens on only the other.
  const loopback = /(^|\.)localhost\.?$/.test(address.hostname) ? ['127.0.0.1', '::1'] : undefined;
  return (
    overrideFor(overrides, address) ?? loopback ?? (isIP(address.hostname) ? [address.hostname] : undefined)
  );
}

export async function lookUp(overrides: Overrides, address: Address): Promise<LookupAddress[]> {
  const known = withoutDns(overrides, address);
  if (known) return known.map((ip) => ({ address: ip, family: isIP(ip) }));
  const { default: dns } = await import('node:dns');
  return new Promise((resolve, reject) => {
    dns.lookup(address.hostname, { all: true }, (error, found) => (error ? reject(error) : resolve(found)));
  });
}
