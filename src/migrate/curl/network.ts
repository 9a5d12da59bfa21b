import { percentEncode } from '../../request/encoding.ts';
import { type Curl, untranslatable } from './arguments.ts';
import { hasPlaceholder, mapPieces } from './placeholders.ts';
import { KEEP_SECRET, pathOf, type StepBuilder } from './step-builder.ts';

export function translateTls(curl: Curl, step: StepBuilder): void {
  step.copy('ca-cert', curl.last('cacert'), pathOf);
  if (curl.has('cacert')) step.note('ca-cert', 'Trusted beside the default authorities, not in their place.');

  // "file:passphrase", where neither a drive's colon nor "\:" separates.
  const certificate = curl.value('cert') ?? '';
  const colon = certificate.search(/(?<!\\|^[a-z](?=:[\\/])):/i);
  const file = (colon < 0 ? certificate : certificate.slice(0, colon)).replaceAll('\\:', ':');
  const passphrase = curl.value('pass') ?? (colon < 0 ? '' : certificate.slice(colon + 1));
  step.copy('client-cert', curl.last('cert'), () => pathOf(file));
  if (curl.has('cert')) {
    step.copy('client-key', curl.last('key'), pathOf);
    if (passphrase) step.setSecret('client-key-passphrase', passphrase);
  }

  if (curl.has('insecure')) step.set('insecure', 'true');
  const version = curl.all('tlsv1', 'tlsv1.0', 'tlsv1.1', 'tlsv1.2', 'tlsv1.3').at(-1)?.name;
  if (version === 'tlsv1.3') step.set('tls-min-version', '1.3');
  else if (version && version !== 'tlsv1.2') step.note('tls-min-version', 'Hookline needs TLS 1.2 or newer.');
}

export function translateRoute(curl: Curl, step: StepBuilder): void {
  const lines = curl.all('resolve').map((option) => {
    if (/^[^\s-]\S*$/.test(option.value) && (hasPlaceholder(option.value) || /:\d+:./.test(option.value))) {
      return `${option.value.replace(/^\+/, '')}\n`;
    }
    throw untranslatable(option, 'Write its value as host:port:address.');
  });
  if (lines.length > 0) step.set('resolve', lines.join(''));
  step.copy('unix-socket', curl.last('unix-socket'), pathOf);
  if (curl.has('http2-prior-knowledge')) step.set('http-version', '2');
  else if (curl.has('http2')) {
    step.note(
      'http-version',
      'This speaks HTTP/1.1, which curl --http2 falls back to. To insist, set http-version: 2.',
    );
  }
  if (curl.has('ipv4')) step.note('resolve', 'Hookline tries IPv6 addresses too, unless resolve names one.');

  // Hookline never goes from https to http, and knows no other protocol.
  const protocols = curl.last('proto');
  if (protocols && !/^(=|-all,\+?)https?(,\+?https?)?$/.test(protocols.value)) {
    throw untranslatable(protocols, 'Hookline speaks http and https only. Take it out.');
  }
}

const PROXY_SCHEMES = new Map([
  ['socks5', 'socks5://'],
  ['socks5-hostname', 'socks5h://'],
]);

export function translateProxy(curl: Curl, step: StepBuilder): void {
  const proxy = curl.all('proxy', 'socks5', 'socks5-hostname').at(-1);
  const [user, exceptions] = [curl.last('proxy-user'), curl.last('noproxy')];
  if (exceptions?.value === '*' || proxy?.value === '') return step.set('proxy', 'none');
  if (exceptions?.value) {
    throw untranslatable(exceptions, "Use --noproxy '*', or set no_proxy in the step's env and take it out.");
  }
  if (!proxy) {
    if (user) throw untranslatable(user, 'Name the proxy too, with --proxy.');
    return;
  }
  const [, scheme = PROXY_SCHEMES.get(proxy.name) ?? '', address = ''] =
    /^(\w+:\/\/)?(.*)$/s.exec(proxy.value) ?? [];
  if (!/^((https?|socks5h?):\/\/)?$/i.test(scheme)) {
    throw untranslatable(proxy, 'Hookline takes an http://, https://, socks5:// or socks5h:// proxy only.');
  }
  // Unless the proxy speaks https, curl's default port is 1080.
  const lacksPort = !/^https/i.test(scheme) && !hasPlaceholder(address) && !/:\d+\/?$/.test(address);
  const credentials = user && mapPieces(user.value, (text) => percentEncode(text).replace('%3A', ':'));
  const host = lacksPort ? address.replace(/\/?$/, ':1080') : address;
  const value = credentials ? `${scheme || 'http://'}${credentials}@${host}` : scheme + host;
  step.set('proxy', value, value.includes('@') && !hasPlaceholder(value) ? KEEP_SECRET : undefined);
}

export function translateCookieFile(curl: Curl, step: StepBuilder): void {
  const read = curl.all('cookie').filter(({ value }) => value !== '' && !value.includes('='));
  const written = curl.last('cookie-jar');
  const [file, ...others] = written ? [written, ...read] : read;
  if (!file) return;
  const odd = [file, ...others].find(({ value }) => value !== file.value || value === '-');
  if (odd)
    throw untranslatable(
      odd,
      'A step has one cookie file, read and then written. Name the same for -b and -c.',
    );
  step.copy('cookie-jar', file, pathOf);
  if (!written || read.length === 0) step.note('cookie-jar', 'Hookline both reads and writes this file.');
  if (!written && hasPlaceholder(file.value)) {
    step.note('cookie-jar', 'If this holds cookies and not a path, send it as a Cookie header instead.');
  }
}
