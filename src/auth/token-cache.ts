import { abortable, now } from '../support/clock.ts';
import { SECOND } from '../support/units.ts';

export interface Token {
  readonly value: string;
  /** How long it is valid, in milliseconds. */
  readonly life: number;
}

export type TokenSource = (signal: AbortSignal) => Promise<Token>;

/** Lets all targets share one token, and fetches another when it is about to expire. */
export function cachedToken(fetchToken: TokenSource): (signal: AbortSignal) => Promise<string> {
  let current: { readonly value: string; readonly renewAt: number; readonly expiresAt: number } | undefined;
  let fetching: Promise<string> | undefined;

  async function renew(signal: AbortSignal): Promise<string> {
    const asked = now();
    try {
      const { value, life } = await fetchToken(signal);
      const expiresAt = asked + life;
      current = { value, expiresAt, renewAt: expiresAt - Math.min(30 * SECOND, life / 2) };
    } catch (error) {
      // A hiccup of the token service must not fail a healthy release while the old token is still good.
      if (signal.aborted || !current || now() >= current.expiresAt) throw error;
    }
    return current.value;
  }

  return async (signal) => {
    // A fetch runs under the limits of the attempt that began it. If it fails, the next in line tries under its own.
    while (fetching)
      await abortable(
        fetching.catch(() => {}),
        signal,
      );
    if (current && now() < current.renewAt) return current.value;
    fetching = renew(signal).finally(() => (fetching = undefined));
    return fetching;
  };
}
