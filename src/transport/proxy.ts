import { BlockList, isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { Failure, errorText } from '../support/failure.ts';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { isHttp, isLoopback, parseUrl, type Address, type Login } from '../request/address.ts';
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
  /** Set for a SOCKS5 proxy. With `socks5://` it is given an address, and with `socks5h://` the host's name. */
  readonly socks?: { readonly wantsAddress: boolean; readonly login: Login | undefined };
}

/** Where a proxy is asked to connect to. */
export interface Destination {
  readonly host: string;
  readonly port: number;
}

const SOCKS_PORT = 1080;
/** SOCKS5 gives the length of a name or a password in one byte. */
const LONGEST_SOCKS_FIELD = 255;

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
    if (!name || !isHttp(address) || isLoopback(address.hostname)) return undefined;
    if (exemptions.some((exempts) => exempts(address))) return undefined;
    if (!proxies.has(name)) proxies.set(name, parseProxy(inputs, inputs.env[name]?.trim() ?? '', name));
    return proxies.get(name);
  };
}

function parseProxy(inputs: Inputs, text: string, source: string): Proxy {
  const subject = source === 'proxy' ? 'The proxy' : `The proxy in ${source}`;
  if (/^["'<]/.test(text)) throw new InputFault(`${subject} has quotes or brackets around it. Remove them.`);
  const [, typedScheme = 'http', rest = text] = /^([a-z\d]+):\/\/(.*)/is.exec(text) ?? [];
  const scheme = typedScheme.toLowerCase();
  if (!/^(https?|socks5h?)$/.test(scheme)) {
    throw new InputFault(
      `${subject} is not http://, https://, socks5:// or socks5h://. Name one of those, or set proxy: none.`,
    );
  }
  // With one of these in the password, the login's name would be taken for the host, and the request would go there.
  if (/[/?#]/.test(rest.slice(0, rest.lastIndexOf('@') + 1))) {
    throw new InputFault(`${subject} has # / or ? in its credentials. Write them as %23, %2F and %3F.`);
  }
  const isSocks = scheme.startsWith('socks');
  const { address, login } = parseUrl(`${isSocks ? 'http' : scheme}://${rest}`, subject);
  // This masks the password, which a SOCKS proxy's needs too.
  const authorization = login && basicAuthorization(login, inputs.secrets);
  if (!isSocks)
    return { address, source, headers: authorization ? [['Proxy-Authorization', authorization]] : [] };

  if ([login?.username, login?.password].some((field = '') => Buffer.byteLength(field) > LONGEST_SOCKS_FIELD))
    throw new InputFault(
      `${subject} has a name or password over ${LONGEST_SOCKS_FIELD} bytes, which SOCKS5 cannot carry.`,
    );
  const hasPort = /^[^/?#]*:\d+([/?#]|$)/.test(rest);
  const place = parseUrl(
    `tcp://${address.host.replace(/:\d+$/, '')}:${hasPort ? address.port : SOCKS_PORT}`,
    subject,
  );
  return { address: place.address, source, headers: [], socks: { wantsAddress: scheme === 'socks5', login } };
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
