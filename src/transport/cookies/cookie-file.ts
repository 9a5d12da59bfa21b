import { InputFault, parseEach } from '../../inputs/fault.ts';

/** One line of curl's (Netscape) cookie file. */
export interface StoredCookie {
  readonly domain: string;
  readonly includesSubdomains: boolean;
  readonly path: string;
  readonly secure: boolean;
  /** Unix seconds; 0 for a session cookie. */
  readonly expires: number;
  readonly name: string;
  readonly value: string;
  readonly httpOnly: boolean;
}

const HTTP_ONLY = '#HttpOnly_';
const FIELD = String.raw`[^\x00-\x1f\x7f]`;
// Exports from browsers have fractions of a second, and -1 for a session cookie.
const EXPIRY = String.raw`(?:(\d*)(?:\.\d+)?|-1)`;
const COOKIE_LINE = new RegExp(
  String.raw`^\.?(${FIELD}+)\t(true|false)\t(${FIELD}*)\t(true|false)\t${EXPIRY}\t(${FIELD}*)(?:\t(${FIELD}*))?$`,
  'i',
);

export function parseCookieFile(text: string): StoredCookie[] {
  return parseEach(text.split(/\r\n|\r|\n/), (typed, index) => {
    const line = typed.trim();
    const httpOnly = line.startsWith(HTTP_ONLY);
    if (line === '' || (line.startsWith('#') && !httpOnly)) return [];
    const [, domain, subdomains = '', path, secure = '', expires, name = '', value = ''] =
      COOKIE_LINE.exec(httpOnly ? line.slice(HTTP_ONLY.length) : line) ?? [];
    if (domain === undefined)
      throw new InputFault(
        `Line ${index + 1} is not a cookie in curl's format, which has seven fields with tabs between them.`,
      );
    return {
      domain: domain.toLowerCase(),
      includesSubdomains: /true/i.test(subdomains),
      path: path || '/',
      secure: /true/i.test(secure),
      expires: Number(expires ?? 0),
      name,
      value,
      httpOnly,
    };
  }).flat();
}

export function formatCookieFile(cookies: readonly StoredCookie[]): string {
  const flag = (isSet: boolean): string => (isSet ? 'TRUE' : 'FALSE');
  const lines = cookies.map(
    ({ domain, includesSubdomains, path, secure, expires, name, value, httpOnly }) => {
      const place = `${httpOnly ? HTTP_ONLY : ''}${includesSubdomains ? '.' : ''}${domain}`;
      return [place, flag(includesSubdomains), path, flag(secure), expires, name, value].join('\t');
    },
  );
  return ['# Netscape HTTP Cookie File', '', ...lines, ''].join('\n');
}
