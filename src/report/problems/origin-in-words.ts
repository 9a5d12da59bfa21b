import { originOf, type Address } from '../../request/address.ts';

/** The origin of `to`. Where it holds the target's own host, which is hidden as part of a URL, it says how the two differ. */
export function originInWords(from: Address, to: Address): string {
  const difference = hostDifference(from.hostname, to.hostname);
  const port = to.host === to.hostname || to.host.endsWith(']') ? '' : ` on port ${to.port}`;
  const scheme = from.scheme === to.scheme ? '' : ` over ${to.scheme}`;
  return difference === undefined ? originOf(to) : `${difference}${scheme}${port}`;
}

function hostDifference(from: string, to: string): string | undefined {
  if (to === from) return 'the same host';
  if (to === `www.${from}`) return 'the same host name with www. in front';
  if (from === `www.${to}`) return 'the same host name without www.';
  if (to.endsWith(`.${from}`)) return `the same host name with ${to.slice(0, -from.length)} in front`;
  return from.endsWith(`.${to}`) ? 'a domain that the host belongs to' : undefined;
}
