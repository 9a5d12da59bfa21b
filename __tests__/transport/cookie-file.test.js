import fc from 'fast-check';
import { InputFault } from '../../src/inputs/fault.ts';
import { parseUrl } from '../../src/request/address.ts';
import { formatCookieFile, parseCookieFile } from '../../src/transport/cookies/cookie-file.ts';
import { Cookies } from '../../src/transport/cookies/cookies.ts';
import { holds, textOf } from '../support/property.js';

const addressOf = (url) => parseUrl(url, 'The URL').address;

test('what is written is read back, with any line ends', () => {
  const cookie = fc.record({
    domain: fc.domain(),
    includesSubdomains: fc.boolean(),
    path: fc.webPath().map((path) => path || '/'),
    secure: fc.boolean(),
    expires: fc.maxSafeNat(),
    name: fc.stringMatching(/^[!-:<>-~]+$/),
    value: fc.string().map((value) => value.trim()),
    httpOnly: fc.boolean(),
  });
  holds(
    fc.property(fc.array(cookie), fc.constantFrom('\n', '\r\n', '\r', ' \t\n\n'), (cookies, end) => {
      expect(parseCookieFile(formatCookieFile(cookies).replaceAll('\n', end))).toEqual(cookies);
    }),
    100,
  );
});

test.each([
  ['', 0],
  ['-1', 0],
  ['4102444800.25', 4102444800],
])('the expiry %j of another program is read as %i', (typed, expires) => {
  expect(parseCookieFile(`a.test\tfalse\t/\tfalse\t${typed}\ta\t1`)).toMatchObject([{ expires }]);
});

const PIECES = [
  '\t',
  '\n',
  '.',
  '1',
  ' ',
  '#HttpOnly_',
  'a.test\tTRUE\t/\tFALSE\t',
  '\tTRUE\t\tTRUE\t0\ta',
  '0\ta\tb',
];

function expectJarOrFault(text) {
  try {
    new Cookies(parseCookieFile(text)).headerFor(addressOf('http://a.test/'));
  } catch (error) {
    expect(error).toBeInstanceOf(InputFault);
  }
}

test('any text gives a jar or a fault', () => holds(fc.property(textOf(...PIECES), expectJarOrFault)));

test.each(PIECES)('so does a long run of %j', (piece) => expectJarOrFault(`a${piece.repeat(50_000)}a`));

test('whatever a server sets, on whatever path, the jar can be read again', async () => {
  const attributes = [
    '; Path=/',
    '; Domain=a.test',
    '; Max-Age=',
    '; Expires=1 Jan 9999 00:00:00',
    '; Secure',
  ];
  const header = textOf('a', '=', '\t', ' ', '"', '-', '99999999', '\u00a0', ...attributes);
  const path = fc.array(fc.constantFrom('/a', '%09', '%0A', '%', '%ff')).map((parts) => parts.join(''));
  await holds(
    fc.asyncProperty(header, path, async (text, folder) => {
      const cookies = new Cookies();
      const headers = [text, `name=${text}`].map((value) => ['Set-Cookie', value]);
      cookies.accept(addressOf(`https://a.test/${folder}/x`), headers);
      const stored = await cookies.all();
      expect(parseCookieFile(formatCookieFile(stored))).toEqual(stored);
    }),
  );
});

test('a stored cookie goes only where and while it applies', () => {
  const lines = [
    'a.test FALSE / FALSE 0 host 1',
    '.a.test TRUE / FALSE 9223372036854775807 domain 1',
    'a.test FALSE / TRUE 0 secure 1',
    'a.test FALSE /api FALSE 0 path 1',
    'a.test FALSE / FALSE 1 expired 1',
  ];
  const cookies = new Cookies(parseCookieFile(lines.join('\n').replaceAll(' ', '\t')));
  const urls = ['http://a.test/apis', 'https://a.test/api/x', 'http://www.a.test/', 'http://aa.test/'];
  expect(urls.map((url) => cookies.headerFor(addressOf(url))?.split('; ').sort().join())).toEqual([
    'domain=1,host=1',
    'domain=1,host=1,path=1,secure=1',
    'domain=1',
    undefined,
  ]);
});

test('a Domain is stored as the name that it matched, not as it was written', async () => {
  const cookies = new Cookies();
  cookies.accept(addressOf('https://a.test/'), [
    ['Set-Cookie', 'a=1; Domain=.A.Test'],
    ['Set-Cookie', 'ignored=1; Domain=a.test\0'],
  ]);
  expect((await cookies.all()).map(({ domain }) => domain)).toEqual(['a.test']);
});
