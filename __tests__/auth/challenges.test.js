import fc from 'fast-check';
import { parseChallenges } from '../../src/auth/challenges.ts';
import { answerDigest, readDigestChallenge } from '../../src/auth/digest-answer.ts';
import { holds, textOf } from '../support/property.js';

const read = (header) =>
  parseChallenges(header).map(({ scheme, parameters }) => [scheme, Object.fromEntries(parameters)]);

test('commas part challenges and parameters, but not inside quotes', () => {
  const header =
    'Negotiate YWJj==, NTLM,, DIGEST Realm = "a, \\"b\\" Basic c",qop="auth,auth-int" , stale=TRUE, Basic realm=""';
  expect(read(header)).toEqual([
    ['negotiate', {}],
    ['ntlm', {}],
    ['digest', { realm: 'a, "b" Basic c', qop: 'auth,auth-int', stale: 'TRUE' }],
    ['basic', { realm: '' }],
  ]);
});

const awkward = textOf(',', '"', '\\', '=', ' ', 'Digest ', 'nonce=', 'realm="a"', 'qop=auth', 'algorithm=');

test('any challenges that are written down are read back', () => {
  const word = fc.stringMatching(/^[a-z][a-z\d-]{0,8}$/);
  const challenges = fc.array(
    fc.tuple(word, fc.dictionary(word, fc.oneof(word, awkward), { noNullPrototype: true })),
  );
  const blank = fc.constantFrom('', ' ', '\t ');
  return holds(
    fc.property(challenges, blank, fc.boolean(), (given, gap, quotesAll) => {
      const value = (text) =>
        !quotesAll && /^\w+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
      const written = given.map(([scheme, parameters]) => {
        const list = Object.entries(parameters).map(([name, text]) => `${name}${gap}=${gap}${value(text)}`);
        return `${scheme.toUpperCase()} ${list.join(`${gap},${gap}`)}`;
      });
      expect(read(written.join(`,${gap}`))).toEqual(given);
    }),
  );
});

test("no text of a server's or a user's adds a field to the answer", () =>
  holds(
    fc.property(awkward, awkward, (text, username) => {
      const parameters = new Map([
        ...parseChallenges(`Digest, ${text}`)[0].parameters,
        ['nonce', `n${text}`],
      ]);
      const challenge = readDigestChallenge({ parameters });
      fc.pre(challenge !== undefined);
      const use = { clientNonce: 'c', count: 1 };
      const { header, proof } = answerDigest(
        challenge,
        { username, password: '' },
        { method: 'GET', path: '/' },
        use,
      );
      expect(read(header)).toEqual([
        [
          'digest',
          expect.objectContaining({ nonce: `n${text}`, realm: challenge.realm, uri: '/', response: proof }),
        ],
      ]);
    }),
  ));

test.each([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])('%s gives the response in section 3.9.1 of RFC 7616', (algorithm, response) => {
  const [offer] = parseChallenges(
    `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`,
  );
  const { proof } = answerDigest(
    readDigestChallenge(offer),
    { username: 'Mufasa', password: 'Circle of Life' },
    { method: 'GET', path: '/dir/index.html' },
    { clientNonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ', count: 1 },
  );
  expect(proof).toBe(response);
});
