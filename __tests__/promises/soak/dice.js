import { createHash } from 'node:crypto';

/** Choices that look random, and are the same each time for the same `words`. */
export function dice(...words) {
  let rolls = 0;
  const roll = () =>
    createHash('sha256')
      .update(`${words.join(' ')} ${rolls++}`)
      .digest()
      .readUInt32BE();
  const below = (limit) => roll() % limit;
  return {
    below,
    pick: (...choices) => choices[below(choices.length)],
    /** From none to `most` of what `make` returns. */
    some: (most, make) => Array.from({ length: below(most + 1) }, make),
  };
}
