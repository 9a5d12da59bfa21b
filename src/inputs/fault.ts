/**
 * Something wrong with one input. The message says what was wrong and what would be right, in whole
 * sentences; whoever catches it adds the input's name. It never quotes text that may be a secret.
 */
export class InputFault extends Error {}

/** A short piece of what the user typed, for inputs that hold no secrets. */
export function quoted(text: string): string {
  return text.length > 60 ? 'The value' : `"${text}"`;
}

/** What `work` returns, or undefined if it finds a fault. */
export function unlessFaulty<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputFault) return undefined;
    throw error;
  }
}

/** Applies `parse` to every item, and reports the faults of all of them, not just the first. */
export function parseEach<T, R>(items: readonly T[], parse: (item: T, index: number) => R): R[] {
  const results: R[] = [];
  const faults: string[] = [];
  items.forEach((item, index) => {
    try {
      results.push(parse(item, index));
    } catch (error) {
      if (!(error instanceof InputFault)) throw error;
      faults.push(error.message);
    }
  });
  if (faults.length > 10) faults.splice(10, Infinity, `There are ${faults.length - 10} more such faults.`);
  if (faults.length > 0) throw new InputFault(faults.join(' '));
  return results;
}
