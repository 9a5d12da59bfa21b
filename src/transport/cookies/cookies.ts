import { Cookie, CookieJar, MemoryCookieStore } from 'tough-cookie';
import { hrefOf, type Address } from '../../request/address.ts';
import { exactValues, shownText } from '../../request/header-bytes.ts';
import type { Header } from '../../request/headers.ts';
import type { StoredCookie } from './cookie-file.ts';

// A browser's limits, so that a server cannot grow the jar or the next request without end.
const LONGEST_COOKIE = 8192;
const MOST_COOKIES_A_REPLY = 200;

/** The library decodes the path. curl does not, and a decoded tab or line break would break the jar's lines. */
function urlOf(address: Address): string {
  const host = address.host.replace(/\.(?=(:\d+)?$)/, '');
  return hrefOf({ ...address, host, path: address.path.replaceAll('%', '%25') });
}

/**
 * The library accepts a cookie by a tidied form of its Domain, but files it under the form that came. One such as
 * `..example.org` would never be sent until the jar was saved and read again. curl and browsers ignore that cookie.
 */
function hasPlainDomain(cookie: Cookie): boolean {
  return !cookie.domain || (/^[!-~]+$/.test(cookie.domain) && cookie.domain === cookie.cdomain());
}

export class Cookies {
  readonly #store = new MemoryCookieStore();
  readonly #jar = new CookieJar(this.#store);

  constructor(stored: readonly StoredCookie[] = []) {
    for (const { name, value, domain, path, secure, httpOnly, includesSubdomains, expires } of stored) {
      const cookie = new Cookie({
        key: name,
        value,
        domain,
        path,
        secure,
        httpOnly,
        hostOnly: !includesSubdomains,
      });
      if (expires > 0) cookie.setExpires(new Date(Math.min(expires * 1000, 8.64e15)));
      this.#store.putCookie(cookie, () => {});
    }
  }

  headerFor(address: Address): string | undefined {
    return this.#jar.getCookieStringSync(urlOf(address)) || undefined;
  }

  accept(address: Address, headers: readonly Header[]): void {
    for (const text of exactValues(headers, 'set-cookie').slice(0, MOST_COOKIES_A_REPLY)) {
      const cookie = text.length > LONGEST_COOKIE ? undefined : Cookie.parse(text);
      if (!cookie || /[\x00-\x1f\x7f]/.test(cookie.cookieString() + cookie.path)) continue;
      if (!hasPlainDomain(cookie)) continue;
      // The library counts Max-Age from the last use, so a cookie in use would never expire.
      if (cookie.maxAge !== null) {
        cookie.setExpires(
          new Date(Math.max(0, Math.min(Date.now() + Number(cookie.maxAge) * 1000, 8.64e15))),
        );
        cookie.maxAge = null;
      }
      // The library refuses a Domain that is the host's own address or its name of one label, which curl and browsers take.
      if (cookie.domain === address.hostname && /^[\d.]+$|^[^.]+$|:/.test(cookie.domain))
        cookie.domain = null;
      this.#jar.setCookieSync(cookie, urlOf(address), { ignoreError: true });
    }
  }

  async all(): Promise<StoredCookie[]> {
    const cookies = await this.#store.getAllCookies();
    return cookies
      .filter((cookie) => cookie.TTL() > 0)
      .map((cookie) => ({
        name: shownText(cookie.key),
        value: shownText(cookie.value),
        domain: cookie.cdomain() ?? '',
        path: shownText(cookie.path ?? '/'),
        secure: cookie.secure,
        httpOnly: cookie.httpOnly,
        includesSubdomains: !cookie.hostOnly,
        expires: cookie.expires instanceof Date ? Math.floor(cookie.expires.getTime() / 1000) : 0,
      }));
  }
}
