import { isIP } from 'node:net';
import fc from 'fast-check';
import { parseUrl } from '../../src/request/address.ts';
import { overrideFor, planResolve, warnOfIdleResolve } from '../../src/transport/resolve.ts';
import { inputsOf } from '../support/inputs.js';
import { holds, textOf } from '../support/property.js';

function plan(resolve, url = 'https://app.test') {
  const [inputs, { address }] = [inputsOf({ resolve }), parseUrl(url, 'The URL')];
  const overrides = planResolve(inputs);
  warnOfIdleResolve(inputs, overrides, [address]);
  return {
    overrides,
    found: overrideFor(overrides, address),
    faults: inputs.faults,
    warnings: inputs.warnings,
  };
}

test('a line gives its addresses for its host and port', () => {
  const addresses = fc.array(fc.oneof(fc.ipV4(), fc.ipV6()), { minLength: 1 });
  holds(
    fc.property(fc.integer({ min: 1, max: 65_535 }), addresses, fc.boolean(), (port, list, hasBrackets) => {
      const typed = list.map((ip) => (hasBrackets && ip.includes(':') ? `[${ip}]` : ip));
      const { found } = plan(
        `# new\r\n- APP.test:${port}:${typed.join(', ')}\r\n`,
        `http://app.test:${port}`,
      );
      expect(found).toEqual(list);
    }),
  );
});

test('the exact line wins over a wildcard', () => {
  const lines = '*:443:192.0.2.1\n+bücher.test:443:192.0.2.2\n[::2]:*:192.0.2.3';
  const found = ['app.test', 'bücher.test', '[::2]'].flatMap((host) => plan(lines, `https://${host}`).found);
  expect(found).toEqual(['192.0.2.1', '192.0.2.2', '192.0.2.3']);
});

test.each([
  'app.test:192.0.2.1',
  'app.test:443:other.test',
  'app.test:65536:192.0.2.1',
  'https://app.test:443:192.0.2.1',
  '*.app.test:443:192.0.2.1',
  'app.test/health:443:192.0.2.1',
])('%s is a fault', (line) => {
  expect(plan(`a.test:1:::1\n${line}`).faults).toEqual([
    expect.stringMatching(/^resolve: Line 2 is not host:port/),
  ]);
});

test.each(['app.test:80:192.0.2.1', 'ap.test:443:192.0.2.1'])(
  '%s, which misses the URL, gets a warning',
  (line) => {
    expect(plan(line).warnings).toEqual([expect.stringContaining('No line has the host and port of url')]);
  },
);

const PIECES = ['a.test:443:', ':', '*', '[', ']', ',', '\n', ' ', '::1', '192.0.2.1', 'a'];

test('any text gives addresses or a fault', () => {
  const isSound = (text) => {
    const { overrides, faults } = plan(`${text}\na.test:1:::1`);
    return faults.length > 0 || (overrides.size > 0 && [...overrides.values()].flat().every(isIP));
  };
  holds(fc.property(textOf(...PIECES), isSound));
  for (const piece of PIECES) expect(isSound(piece.repeat(50_000))).toBe(true);
});
