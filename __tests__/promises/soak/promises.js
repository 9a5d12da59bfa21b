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

/** `no` tells a user that a second run is safe, and `yes` that none is needed. */
export function* ofDelivered(delivered, deploys) {
  if (delivered === 'no' && deploys > 0) yield [WRONG_FATE, 'delivered is no, but it was deployed'];
  if (delivered === 'yes' && deploys === 0) yield [WRONG_FATE, 'delivered is yes, but nothing was deployed'];
}
