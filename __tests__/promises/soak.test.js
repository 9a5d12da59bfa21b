import { PROMISES } from './soak/promises.js';
import { replayCommand, SOAKS } from './soak/soaks.js';
import { planRuns, tallyOf } from './soak/tally.js';

const SEED = 1;

describe.each(Object.keys(SOAKS))('the soak "%s"', (name) => {
  const { soak, share } = SOAKS[name];
  let tally;
  beforeAll(async () => (tally = await tallyOf(soak, planRuns(soak, SEED, share))), 300_000);

  test.each(PROMISES)('finds %s', (promise) => {
    const broken = tally.violations
      .filter((violation) => violation.promise === promise)
      .map(({ number, what }) => `${what}. Replay: ${replayCommand(name, SEED, number)}`);
    expect(broken).toEqual([]);
  });

  test('meets every kind of fault, and has cases for each promise', () => {
    expect(tally.unmet).toEqual([]);
  });

  test('can plan a run again from its seed and number', () => {
    const runs = planRuns(soak, SEED, share);
    expect(soak.planRun(SEED, 7)).toEqual(runs[6]);
    expect(planRuns(soak, SEED + 1, share)).not.toEqual(runs);
  });
});
