import { jest } from '@jest/globals';
import { cachedToken } from '../../src/auth/token-cache.ts';

afterEach(() => jest.restoreAllMocks());

test('a renewal that fails leaves the old token in use until it expires', async () => {
  const clock = jest.spyOn(process, 'uptime').mockReturnValue(0);
  let fetches = 0;
  const token = cachedToken(async () => {
    if (++fetches > 1) throw new Error('busy');
    return { value: 'first', life: 100_000 };
  });
  const { signal } = new AbortController();
  await token(signal);
  clock.mockReturnValue(99);
  expect([await token(signal), fetches]).toEqual(['first', 2]);
  clock.mockReturnValue(100);
  await expect(token(signal)).rejects.toThrow('busy');
});
