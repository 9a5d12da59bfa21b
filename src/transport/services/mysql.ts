import { readinessCheck, type Answer } from './readiness.ts';

/** A packet opens with its length in three bytes, lowest first, and its number. */
const HEAD = 4;
const VERSION = 10;
const ERROR = 0xff;
/** Protocol 10, the server's version as text, a connection number, eight bytes of a challenge and a zero. */
const GREETING = /^\x0a[ -~]+\0.{12}\0/s;

/** The server speaks first: a greeting, or an error in its place. */
export function readMysql(received: Buffer): Answer {
  // The first packet is short and has the number 0, which no text protocol imitates.
  if (received.subarray(2, HEAD).some((byte) => byte !== 0)) return 'foreign';
  if (received.length > HEAD && received[HEAD] !== VERSION && received[HEAD] !== ERROR) return 'foreign';
  const end = received.length < HEAD ? Infinity : HEAD + received.readUInt16LE();
  if (received.length < end) return 'incomplete';
  const packet = received.subarray(HEAD, end);
  if (GREETING.test(packet.toString('latin1'))) return 'ready';
  if (packet[0] !== ERROR || packet.length < 3) return 'foreign';
  const message = packet.toString('utf8', 3).replace(/^#\w{5}/, '');
  return { notReady: `error ${packet.readUInt16LE(1)}: ${message}` };
}

export const mysql = readinessCheck({ service: 'MySQL', read: readMysql });
