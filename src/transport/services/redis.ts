import { readinessCheck, type Answer } from './readiness.ts';

const PING = Buffer.from('*1\r\n$4\r\nPING\r\n');
/** The second is how a server answers whose default user may do nothing. */
const WANTS_LOGIN = /^-(NOAUTH|NOPERM)\b/;

export function readRedis(received: Buffer): Answer {
  const text = received.toString();
  if (!/^([+-]|$)/.test(text)) return 'foreign';
  const end = text.indexOf('\r\n');
  if (end < 0) return 'incomplete';
  const line = text.slice(0, end);
  if (line === '+PONG' || WANTS_LOGIN.test(line)) return 'ready';
  return /^-[A-Z]/.test(line) ? { notReady: line.slice(1) } : 'foreign';
}

export const redis = readinessCheck({ service: 'Redis', question: PING, read: readRedis });
