export const FALSE_GREEN = 'no false green';
export const DOUBLE_DEPLOY = 'no double deploy';
export const WRONG_FATE = 'no wrong word on what was delivered';
export const LEAK = 'no credential in the wrong place';
export const NEEDLESS_RED = 'no needless failure';
export const UNCLEAN_END = 'a clean end';

export const PROMISES = [FALSE_GREEN, DOUBLE_DEPLOY, WRONG_FATE, LEAK, NEEDLESS_RED, UNCLEAN_END];

/** What holds for every step of `performStep`. This and its like yield each broken promise as `[promise, what happened]`. */
export function* ofAnyStep({ hasEnded, isGreen, outputs, log }) {
  if (!hasEnded) yield [UNCLEAN_END, 'it did not end within its limits'];
  else if (outputs.ok !== String(isGreen)) yield [FALSE_GREEN, `its output ok is ${outputs.ok}`];
  if (/unexpected error|could not finish/.test(log)) yield [UNCLEAN_END, 'it crashed'];
  if (outputs['error-kind'] === 'input') yield [NEEDLESS_RED, outputs['error-message']];
}

/**
 * For one target of a POST that may not be repeated, from its entry in `results`, its true number of `deploys` and the
 * `faults` that it met. A fault's `harm` is `none`, `safe` to try again, or else the step may fail; `fails` says it must.
 */
export function* ofPost({ ok, delivered, attempts }, deploys, faults) {
  if (ok && deploys === 0) yield [FALSE_GREEN, 'it is green, but nothing was deployed'];
  if (ok && faults.some(({ fails }) => fails))
    yield [FALSE_GREEN, 'it is green without a whole reply that passes'];
  if (deploys > 1) yield [DOUBLE_DEPLOY, `it was deployed ${deploys} times`];
  yield* ofDelivered(delivered, deploys);
  const isHarmless = faults.every(({ harm }) => harm === 'none' || harm === 'safe');
  const needed = 1 + faults.filter(({ harm }) => harm === 'safe').length;
  if (isHarmless && (!ok || attempts > needed))
    yield [NEEDLESS_RED, `ok is ${ok} after ${attempts} attempts`];
}

/** `no` tells a user that a second run is safe, and `yes` that none is needed. */
export function* ofDelivered(delivered, deploys) {
  if (delivered === 'no' && deploys > 0) yield [WRONG_FATE, 'delivered is no, but it was deployed'];
  if (delivered === 'yes' && deploys === 0) yield [WRONG_FATE, 'delivered is yes, but nothing was deployed'];
}
