import type { Protocol } from '../protocol.ts';
import { http1 } from './http1.ts';

/** Makes one HTTP request. */
export const http: Protocol = http1;
