import { InputFault } from '../inputs/fault.ts';
import { escapeUnsafe, percentDecode } from './encoding.ts';

/** Where one request goes. */
export interface Address {
  readonly scheme: 'http' | 'https' | 'tcp';
  /** Lower case and ASCII; an IPv6 literal has no brackets. */
  readonly hostname: string;
  readonly port: number;
  /** As in the `Host` header: with brackets, and with the port unless it is the default. */
  readonly host: string;
  /** Path and query, exactly as they go on the wire. */
  readonly path: string;
  /** Path and query with their `.` and `..` segments still in, if they had any. In an S3 key those are plain text. */
  readonly typedPath?: string;
}

export interface Login {
  readonly username: string;
  readonly password: string;
}

export function isHttp({ scheme }: Address): boolean {
  return scheme === 'http' || scheme === 'https';
}

/** Whether headers and tokens go to this address. A check of a port or a database sends none. */
export function takesHeaders(address: Address): boolean {
  return isHttp(address);
}

export function originOf(address: Address): string {
  return `${address.scheme}://${address.host}`;
}

export function hrefOf(address: Address): string {
  return originOf(address) + address.path;
}

export function isLoopback(hostname: string): boolean {
  return /^((.+\.)?localhost\.?|127(\.\d+){3}|::1)$/.test(hostname);
}

export const DOT_SEGMENT = /\/\.\.?(?=\/|$)/g;

/**
 * Only the host goes through `URL`, which would rewrite escapes, quotes and backslashes in the rest.
 * `subject` opens a fault's message. None quotes the URL, which may be a secret.
 */
export function parseUrl(text: string, subject: string): { address: Address; login: Login | undefined } {
  if (/[\x00-\x1f\x7f]/.test(text))
    throw new InputFault(`${subject} has a tab, a line break or another control character. Remove it.`);
  if (/^["'<]/.test(text)) throw new InputFault(`${subject} has quotes or brackets around it. Remove them.`);
  const [, typedScheme, authority = '', path = '', query = ''] =
    /^([a-z][a-z\d+.-]*):\/\/([^/?#]*)([^?#]*)([^#]*)/i.exec(text) ?? [];
  const scheme = typedScheme?.toLowerCase();
  if (scheme === undefined) {
    throw new InputFault(`${subject} has no scheme. ${fixForScheme(text)}.`);
  }
  if (scheme !== 'http' && scheme !== 'https' && scheme !== 'tcp') {
    throw new InputFault(`${subject} has a scheme that is not supported. Use https://, http:// or tcp://.`);
  }
  const at = authority.lastIndexOf('@');
  const place = parseHost(scheme, authority.slice(at + 1), subject);
  const typedPath = escapeUnsafe((path || '/') + query);
  const wirePath = escapeUnsafe(withoutDotSegments(path || '/') + query);
  return {
    address: { scheme, ...place, path: wirePath, ...(typedPath !== wirePath && { typedPath }) },
    login: at > 0 ? splitLogin(authority.slice(0, at), percentDecode) : undefined,
  };
}

function fixForScheme(text: string): string {
  if (text.startsWith('/'))
    return 'Its start is missing, as when a secret is not set: it must open with https://HOST';
  if (/^(\[|[a-z]+ )\W*https?:/i.test(text))
    return 'It must open with https://: a method goes in method, and several URLs go one a line, not in a list';
  return 'Put https:// in front, as in https://example.com/hook';
}

export function splitLogin(text: string, decode = (part: string): string => part): Login {
  const [username = '', ...rest] = text.split(':');
  return { username: decode(username), password: decode(rest.join(':')) };
}

function parseHost(
  scheme: Address['scheme'],
  text: string,
  subject: string,
): Omit<Address, 'scheme' | 'path'> {
  const url = text.includes('\\') ? null : URL.parse(`${scheme === 'tcp' ? 'http' : scheme}://${text}`);
  const typedPort = /:(\d+)$/.exec(text)?.[1];
  if (!url || Number(typedPort) === 0 || !/^([\w.~-]+|\[.*\])$/.test(url.hostname)) {
    throw new InputFault(
      `${subject} has no valid host or port. Write it like https://example.com:8443/hook, with an IPv6 address in brackets and any # / ? in a password percent-encoded.`,
    );
  }
  if (scheme === 'tcp' && !typedPort)
    throw new InputFault(`${subject} has no port. Write it like tcp://db:5432.`);
  const port = Number(typedPort ?? (scheme === 'https' ? 443 : 80));
  const host = scheme === 'tcp' ? `${url.hostname}:${port}` : url.host;
  return { hostname: url.hostname.replace(/^\[|\]$/g, ''), port, host };
}

function withoutDotSegments(path: string): string {
  if (path.search(DOT_SEGMENT) < 0) return path;
  const segments = path.split('/').slice(1);
  const kept: string[] = [];
  segments.forEach((segment, index) => {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('');
  });
  return `/${kept.join('/')}`;
}
