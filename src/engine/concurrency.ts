/** Runs at most `count` pieces of work at once, first come, first served. */
export type Limiter = <T>(work: () => Promise<T>) => Promise<T>;

export function limiter(count: number): Limiter {
  let free = count;
  const waiting: (() => void)[] = [];
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((enter) => waiting.push(enter));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}
