export { isIdempotent } from '../request/methods.ts';
