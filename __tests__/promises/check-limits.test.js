// These wait for the checks' own time limits, which is too slow for the unit tests.
import { factsOf, findings, passes, plan, resultOf } from '../checks/criteria.js';

describe('limits', () => {
  const slowReply = { body: [`${'a'.repeat(50)}!`] };
  const stopped = { passed: false, note: 'the pattern was stopped after 2s' };

  test.each([
    { expect: '$[0] not matches /^(a+)+$/' },
    { 'abort-if': "$[?match(@, '(a+)+')] exists" },
    { extract: 'x: $[0] matches /^(a+)+$/' },
  ])('the pattern in %j is stopped and fails', async (raw) => {
    expect(await resultOf(raw, slowReply)).toMatchObject(stopped);
  });

  test.each(['$[0] not matches /^(a|(b))*c/', "$[?search(@, '^(a|(b))*c')] not exists"])(
    '%s fails when the pattern runs out of stack',
    async (check) => {
      expect(await passes(check, { body: ['a'.repeat(20_000_000)] })).toBe(false);
    },
  );

  test('a deadline that passed during a long check ends the evaluation', async () => {
    const { criteria } = await plan({ expect: 'body matches /(a+)+$/\nstatus == 200' });
    const evaluation = criteria.evaluate(factsOf(slowReply), AbortSignal.timeout(100));
    await expect(evaluation).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  test('a body too large to read fails the checks on its text and no others', async () => {
    const raw = { expect: 'body not contains x\n$.a not exists\nsize < 1GB', 'abort-if': '$.a == 1' };
    const { results } = await findings(raw, { text: async () => undefined });
    expect(results.map(({ passed }) => passed)).toEqual([false, false, true, false]);
    expect(results[0].note).toContain('100 MiB');
  });

  test('JSON may be nested 256 levels deep and no more', async () => {
    const nested = (depth) => ({ body: `${'['.repeat(depth)}1.0${']'.repeat(depth)}` });
    expect(await passes('$..[?@ == 1] count == 1', nested(256))).toBe(true);
    for (const depth of [257, 1_000_000]) {
      expect(await resultOf({ 'abort-if': '$.a exists' }, nested(depth))).toMatchObject({
        passed: false,
        note: 'the JSON is nested more than 256 levels deep',
      });
    }
  });

  test('the body is read once for all checks, and not at all if none needs it', async () => {
    let reads = 0;
    const text = async () => `[${++reads}]`;
    await findings({ expect: 'status == 200' }, { text });
    await findings({ expect: '$[0] == 1\nbody exists', extract: 'a: $[0]' }, { text });
    expect(reads).toBe(1);
  });

  test.each([' ', '[', '"', '\\', ',', '.a', '/', '1', '${', '"a",', ' #'])(
    'a check with %j 100,000 times over is read to its end',
    async (piece) => {
      const long = piece.repeat(100_000);
      const openings = [
        '$',
        '$.a in ',
        '$.a == ',
        'body matches ',
        'size < ',
        'time.dns < ',
        'status == ',
        'x',
      ];
      for (const opening of openings) {
        const { criteria, faults } = await plan({ expect: `${opening}${long}x == 1,` }, { V: 'v' });
        expect(faults.length + Number(criteria.hasExpect)).toBe(1);
      }
    },
  );
});
