import fc from 'fast-check';
import { defuse, Redactor } from '../../src/secrets/redactor.ts';
import { ENCODINGS, leaksIn, marker, PARTIAL_ENCODINGS } from '../promises/leaks/encodings.js';
import { holds, textOf } from '../support/property.js';

const TOKEN = marker('token') + marker('more of it');
const SYNTAX = [
  '%',
  '%25',
  '%5C',
  '\\',
  '\\u00',
  '&',
  '&amp;',
  '&#',
  '&#x',
  ';',
  '41',
  '"',
  '"token":"',
  'İ',
];

function knowing(...secrets) {
  const masks = [];
  const redactor = new Redactor((value) => masks.push(value));
  for (const secret of secrets) redactor.mask(secret);
  return Object.assign(redactor, { masks });
}

describe('a secret', () => {
  test.each(Object.keys(ENCODINGS))('of any characters is taken out when it is written as %s', (name) => {
    const tail = textOf(' ', '+', '/', '"', "'", '<', '&', '=', 'ä', 'É', '€', '😀').map((text) =>
      text.replace(/[\r\n\x85]/g, ''),
    );
    const property = fc.property(tail, (text) => {
      const secret = `${marker(text)}${text}.`;
      const printed = knowing(secret).redact(`before ${ENCODINGS[name](secret)} after`);
      expect(printed).toMatch(/^before .{0,4}\*\*\*.* after$/s);
      expect(leaksIn(printed, { secret: marker(text) })).toEqual([]);
    });
    holds(property, 15);
  });

  test.each(['abcd', 'pä ss', 'a+b/c"d', '50%25off', 'correct horse battery staple', 'Straße & Söhne'])(
    'such as %s, which is short or made of words, is taken out whole',
    (secret) => {
      const redactor = knowing(secret);
      for (const name of ['plain', 'percent', 'form', 'JSON in JSON', 'HTML by number', 'hex', 'base64'])
        expect(redactor.redact(`(${ENCODINGS[name](secret)})`)).toBe('(***)');
    },
  );

  test.each(Object.keys(PARTIAL_ENCODINGS))('is recognised in part, as in %s', (name) => {
    expect(leaksIn(knowing(TOKEN).redact(PARTIAL_ENCODINGS[name](TOKEN)), { TOKEN })).toEqual([]);
  });

  test('that is cut anywhere by the limit leaves nothing of itself', () => {
    const redactor = knowing(TOKEN);
    for (const name of ['plain', 'percent for every byte', 'JSON for every character', 'hex']) {
      const text = `...${ENCODINGS[name](TOKEN)}...`;
      for (let limit = 4; limit <= text.length - 3; limit++)
        expect(redactor.redact(text, limit)).toBe('...***…');
    }
  });

  test('that is longer than all that is read is found by its start', () => {
    const secret = 'all work and no play '.repeat(10_000);
    expect(knowing(secret).redact(`(${secret})`, 100)).toBe('(***…');
  });

  test('is found between any other text, and beside another', () => {
    const redactor = knowing(TOKEN, 'open sesame');
    holds(
      fc.property(textOf(...SYNTAX), textOf(...SYNTAX), (before, after) => {
        const printed = redactor.redact(`${before}${TOKEN}open sesame${after}`);
        expect(printed).toContain('***');
        expect(printed).not.toMatch(new RegExp(`sesame|${TOKEN.slice(0, 4)}|${TOKEN.slice(-4)}`));
      }),
    );
  });

  test('in a JSON field that is named like one is taken out though nobody declared it', () => {
    expect(knowing().redact('{"access_token": "a\\"bcd", "name": "kept"}')).toBe(
      '{"access_token": "***", "name": "kept"}',
    );
  });
});

describe('other text', () => {
  test('stays as it is', () => {
    const redactor = knowing(TOKEN);
    const text = textOf(...SYNTAX.filter((piece) => !piece.includes('token')));
    holds(fc.property(text, (any) => redactor.redact(any) === defuse(any)));
  });

  test('stays when it only shares words with a secret', () => {
    const redactor = knowing('invalid credentials provided', '/v1/create-deployment/7');
    const text = 'Check the credentials and /v1/create-deployment, or the token that was provided.';
    expect(redactor.redact(text)).toBe(text);
  });

  test('is cut between words, and the cut is shown', () => {
    expect(knowing().redact('one two three', 9)).toBe('one two…');
  });

  test('holds no control character and no runner command once it is defused', () => {
    const text = textOf('#', '##[', '##vso[', '[', '\r', '\n', '\x1b', '\x9b', '\u2028', '\u202e', '\0');
    holds(fc.property(text, (any) => !/[^\P{Cc}\n\t]|[\u2028\u202e]|##(vso)?\[/u.test(defuse(any))));
  });
});

describe('the runner', () => {
  test('is told of each line once, and of nothing that is only hidden', () => {
    const redactor = knowing('first line\r\n  second line  \n}', 'first line');
    redactor.hide('hidden text');
    expect(redactor.masks).toEqual(['first line', 'second line']);
    expect(redactor.redact('hidden text')).toBe('***');
  });

  test('is never given a mask that is shorter than 4 characters once it has trimmed it', () => {
    const isLongEnough = (mask) => /^[^\s\x85][^\r\n]{2,}[^\s\x85]$/.test(mask);
    const text = textOf('a', 'ab', ' ', '\t', '\n', '\r', '\x85', '\xa0', '\u2028');
    holds(fc.property(text, (any) => knowing(any).masks.every(isLongEnough)));
  });

  test("is not told of a key's first and last line, which advice may name", () => {
    const redactor = knowing(`-----BEGIN PRIVATE KEY-----\n${TOKEN}\n-----END PRIVATE KEY-----`);
    expect(redactor.masks).toEqual([TOKEN]);
    expect(redactor.redact('from -----BEGIN PRIVATE KEY----- on')).not.toContain('***');
  });

  test("is told of only so much from a server, and still of the user's own secrets", () => {
    const redactor = knowing();
    for (let count = 1000; count < 1040; count++) redactor.fromServer.mask(`${count}`.padEnd(65_536, 'a'));
    redactor.mask(TOKEN);
    expect(redactor.masks).toHaveLength(4 + 1);
    expect(redactor.redact(TOKEN)).toBe('***');
  });
});

test('secrets that all look alike, in text that is full of escapes, do not stall it', () => {
  const redactor = knowing(...Array.from({ length: 500 }, (_, index) => 'a'.repeat(8 + index)));
  const escapes = '%255C\\\\u0026&amp;amp;%26#37; '.repeat(9);
  expect(redactor.redact(escapes + 'a'.repeat(5_000_000), 16_384)).toBe(`${escapes}***…`);
});
