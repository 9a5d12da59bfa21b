import { BlockList, isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { Failure, errorText } from '../support/failure.ts';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { isLoopback, parseUrl, type Address } from '../request/address.ts';
import { basicAuthorization } from '../auth/authorization.ts';
import type { Header } from '../request/headers.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'proxy-variable': { fault: string };
  }
}

export interface Proxy {
  readonly address: Address;
  readonly headers: readonly Header[];
  /** The input or variable that named it. */
  readonly source: string;
}

export type ProxyChoice = (address: Address) => Proxy | undefined;

export function planProxy(inputs: Inputs, addresses: readonly Address[]): ProxyChoice {
  const typed = inputs.get('proxy');
  if (typed !== undefined) {
    const proxy =
      typed.toLowerCase() === 'none'
        ? undefined
        : inputs.check('proxy', () => parseProxy(inputs, typed, 'proxy'));
    return () => proxy;
  }
  return planEnvironmentProxy(inputs, addresses);
}

export function planEnvironmentProxy(inputs: Inputs, addresses: readonly Address[]): ProxyChoice {
  const choose = fromEnvironment(inputs);
  // A faulty variable matters only if a request would use it: here for the targets, later for a redirect.
  inputs.check('proxy', () => addresses.forEach(choose));
  return (address) => {
    try {
      return choose(address);
    } catch (error) {
      throw new Failure('proxy', { name: 'proxy-variable', fault: errorText(error) });
    }
  };
}

function fromEnvironment(inputs: Inputs): ProxyChoice {
  const setName = (...names: string[]): string | undefined =>
    names.flatMap((name) => [name, name.toUpperCase()]).find((name) => inputs.env[name]?.trim());
  const exemptions = (inputs.env[setName('no_proxy') ?? '']?.match(/[^\s,;"']+/g) ?? []).map(parseExemption);
  const proxies = new Map<string, Proxy>();
  return (address) => {
    const name = setName(`${address.scheme}_proxy`, 'all_proxy');
    if (!name || address.scheme === 'tcp' || isLoopback(address.hostname)) return undefined;
    if (exemptions.some((exempts) => exempts(address))) return undefined;
    if (!proxies.has(name)) proxies.set(name, parseProxy(inputs, inputs.env[name]?.trim() ?? '', name));
    return proxies.get(name);
  };
}

function parseProxy(inputs: Inputs, text: string, source: string): Proxy {
  const subject = source === 'proxy' ? 'The proxy' : `The proxy in ${source}`;
  if (/^["'<]/.test(text)) throw new InputFault(`${subject} has quotes or brackets around it. Remove them.`);
  const scheme = /^([a-z\d]+):\/\//i.exec(text)?.[1];
  if (scheme && !/^https?$/i.test(scheme)) {
    throw new InputFault(
      `${subject} is not http:// or https://; SOCKS is not supported. Name an HTTP proxy, or set proxy: none.`,
    );
  }
  const url = scheme ? text : `http://${text}`;
  // Else the login's name would be taken for the host, and the request would go there.
  if (/[/?#]/.test(url.slice(url.indexOf('//') + 2, url.lastIndexOf('@') + 1))) {
    throw new InputFault(`${subject} has # / or ? in its credentials. Write them as %23, %2F and %3F.`);
  }
  const { address, login } = parseUrl(url, subject);
  return {
    address,
    source,
    headers: login ? [['Proxy-Authorization', basicAuthorization(login, inputs.secrets)]] : [],
  };
}

/** One entry of `no_proxy`: `*`, a domain with its subdomains, an address or a CIDR range, each with an optional port. */
function parseExemption(entry: string): (address: Address) => boolean {
  const [, host = entry, port] =
    /^\[([^\]]*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
  const covers = rangeOf(host) ?? domainOf(host);
  return (address) => (!port || Number(port) === address.port) && covers(address.hostname);
}

function rangeOf(text: string): ((hostname: string) => boolean) | undefined {
  const [, ip = '', prefix] = /^([^/]*)(?:\/(\d+))?$/.exec(text) ?? [];
  const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 4 ? 'ipv4' : 'ipv6');
  const bits = familyOf(ip) === 'ipv4' ? 32 : 128;
  if (!isIP(ip) || Number(prefix) > bits) return undefined;
  const range = new BlockList();
  range.addSubnet(ip, Number(prefix ?? bits), familyOf(ip));
  return (hostname) => isIP(hostname) !== 0 && range.check(hostname, familyOf(hostname));
}

function domainOf(text: string): (hostname: string) => boolean {
  const domain = domainToASCII(text.replace(/^\*?\.|\.$/g, ''));
  return (hostname) =>
    text === '*' ||
    (domain !== '' && !isIP(hostname) && `.${hostname.replace(/\.$/, '')}`.endsWith(`.${domain}`));
}
