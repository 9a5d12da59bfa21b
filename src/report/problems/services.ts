import type { Explanations } from './explanation.ts';

export const SERVICE_PROBLEMS = {} satisfies Partial<Explanations>;
