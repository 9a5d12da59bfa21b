import { deliveries } from './deliveries/run.js';
import { follow } from './follow/run.js';

/** Each soak by its name, with its size in `npm run soak` and the share of it that `npm test` runs. */
export const SOAKS = {
  deliveries: { soak: deliveries, size: 10_000, share: 600 },
  follow: { soak: follow, size: 10_000, share: 600 },
};

export const replayCommand = (name, seed, number) => `npm run soak -- ${name} --seed ${seed} --run ${number}`;
