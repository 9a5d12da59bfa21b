import fc from 'fast-check';
import { parseUrl } from '../../src/request/address.ts';
import { planProxy } from '../../src/transport/proxy.ts';
import { inputsOf } from '../support/inputs.js';
import { holds, textOf } from '../support/property.js';

// Nothing here connects: it only asks which way a request would take.
function plan(url, env, raw = {}) {
  const [inputs, { address }] = [inputsOf(raw, { env }), parseUrl(url, 'The URL')];
  const choose = planProxy(inputs, [address]);
  return { faults: inputs.faults, proxy: inputs.faults.length === 0 ? choose(address) : undefined };
}

const isExempt = (list, url) => !plan(url, { all_proxy: 'proxy.test:3128', NO_PROXY: list }).proxy;

test.each([
  ['*', 'https://a.test', true],
  ['a.test', 'https://www.a.test.', true],
  ['.A.test', 'https://a.test', true],
  ['*.a.test', 'https://www.a.test', true],
  ['a.test', 'https://aa.test', false],
  ['b.test; "a.test"', 'https://a.test', true],
  ['bücher.test', 'https://bücher.test', true],
  ['a.test:443', 'https://a.test', true],
  ['a.test:443', 'http://a.test', false],
  [', ., :443', 'https://a.test', false],
  ['192.0.2.7', 'http://192.0.2.7', true],
  ['2.7', 'http://192.0.2.7', false],
  ['192.0.2.0/33', 'http://192.0.2.7', false],
  ['2001:db8::/32', 'http://[2001:db8::7]', true],
  ['[2001:db8::7]:80,[2001:db8::8]', 'http://[2001:db8::7]', true],
])('no_proxy=%s exempts %s: %s', (list, url, expected) => {
  expect(isExempt(list, url)).toBe(expected);
});

test('a range covers the addresses that share its prefix', () => {
  const bits = (ip) =>
    ip
      .split('.')
      .map((part) => Number(part).toString(2).padStart(8, '0'))
      .join('');
  const ip = fc.nat(255).map((last) => `192.0.2.${last}`);
  holds(
    fc.property(ip, ip, fc.nat(32), (range, host, prefix) => {
      expect(isExempt(`${range}/${prefix}`, `http://${host}`)).toBe(
        bits(host).startsWith(bits(range).slice(0, prefix)),
      );
    }),
  );
});

const PIECES = [
  '*',
  '.',
  ',',
  ':',
  '[',
  ']',
  '/',
  '%',
  '@',
  '8',
  '::1',
  'fe80::1%eth0',
  '10.0.0.0',
  'http://',
];

test('no text in no_proxy hides a good entry after it', () => {
  const staysExempt = (text) => isExempt(`${text},a.test`, 'http://a.test');
  holds(fc.property(textOf(...PIECES), staysExempt), 1000);
  for (const piece of PIECES) expect(staysExempt(piece.repeat(30_000))).toBe(true);
});

test('any text is a proxy or a fault, never a direct connection', () => {
  holds(
    fc.property(textOf(...PIECES), (text) => {
      const { faults, proxy } = plan('http://a.test', {}, { proxy: `${text}x` });
      expect(faults.length + Number(Boolean(proxy))).toBe(1);
    }),
  );
});

test.each([
  ['socks5://proxy.test', 'proxy.test:1080', true],
  ['SOCKS5H://name:1@proxy.test:80/', 'proxy.test:80', false],
  ['socks5h://name:1@[::1]', '[::1]:1080', false],
])('%s is a SOCKS proxy at %s', (ALL_PROXY, host, wantsAddress) => {
  const { proxy } = plan('https://a.test', { ALL_PROXY });
  expect(proxy).toMatchObject({ address: { host }, headers: [], socks: { wantsAddress } });
});

test.each(['postgres://db.test', 'grpcs://api.test:443'])(
  "%s does not take the environment's proxy",
  (url) => {
    expect(plan(url, { all_proxy: 'proxy.test' }).proxy).toBeUndefined();
  },
);

test("lower case wins over upper case, and the scheme's variable over all_proxy", () => {
  const env = { https_proxy: 'a.test', HTTPS_PROXY: 'b.test', http_proxy: ' ', ALL_PROXY: 'c.test' };
  const sources = ['https', 'http'].map((scheme) => plan(`${scheme}://app.test`, env).proxy.source);
  expect(sources).toEqual(['https_proxy', 'ALL_PROXY']);
});

test.each([
  ['socks4://name:hunter2@proxy.test', /is not .* or socks5h/],
  ['socks5://name:#hunter2@proxy.test', /%23/],
  [`socks5://name:${'hunter2'.repeat(40)}@proxy.test`, /over 255 bytes/],
  ['http://name:hunter2@proxy.test:port', /no valid host or port/],
  ['http://name:#hunter2@proxy.test', /%23/],
  ['name:12/hunter2@proxy.test', /%2F/],
  ['"http://name:hunter2@proxy.test"', /quotes/],
])('%s is a fault that keeps the password out, if a target would use it', (https_proxy, fault) => {
  const { faults } = plan('https://a.test', { https_proxy });
  expect(faults).toEqual([expect.stringMatching(fault)]);
  expect(faults[0]).not.toContain('hunter2');
  expect(plan('http://a.test', { https_proxy }).faults).toEqual([]);
});
