import type { Socket } from 'node:net';
import type { Address } from '../../request/address.ts';
import { SCHEMES } from '../../request/schemes.ts';
import { abortable } from '../../support/clock.ts';
import { Failure } from '../../support/failure.ts';
import { KiB } from '../../support/units.ts';
import { connect } from '../connect.ts';
import { networkFailure } from '../network-failure.ts';
import type { Protocol } from '../protocol.ts';

export type Service = 'PostgreSQL' | 'MySQL' | 'Redis' | 'gRPC';

declare module '../../support/failure.ts' {
  interface Problems {
    'service-not-ready': { service: Service; said: string };
    'service-closed': { service: Service; usesTls: boolean; hasIdentity: boolean };
    'other-protocol': { service: Service; found: string | undefined };
  }
}

/** What the bytes so far amount to. A service that is not ready gives its reason. */
export type Answer = 'ready' | 'incomplete' | 'foreign' | { readonly notReady: string };

interface Dialogue {
  readonly service: Service;
  /** What to send. There is none where the server speaks first. */
  readonly question?: Buffer;
  readonly read: (received: Buffer) => Answer;
}

export const LONGEST_ANSWER = 8 * KiB;
const LONGEST_REASON = 200;

/** How the first bytes of other servers look, read as Latin-1. */
const OPENINGS = {
  HTTP: /^(HTTP\/\d|<(!DOCTYPE|html))/i,
  'HTTP/2': /^\0\0.\x04\0{5}/s,
  TLS: /^[\x15\x16]\x03/,
  SSH: /^SSH-\d/,
  MySQL: /^..\0\0(\x0a\d|\xff)/s,
  PostgreSQL: /^[ER]\0\0/,
  Redis: /^-(ERR|NOAUTH|DENIED) /,
};

/** A protocol that asks one question, and judges the service by the first thing that it says. */
export function readinessCheck({ service, question, read }: Dialogue): Protocol {
  return async (context, { address, withIdentity }) => {
    const { network, trace, signal } = context;
    const { socket } = await connect(context, address, withIdentity, []);
    try {
      trace.enter('waiting for the reply');
      if (question) socket.write(question);
      const { answer, received } = await abortable(hear(socket, read), signal);
      trace.mark('ttfb');
      if (answer === 'foreign') throw otherProtocol(service, received);
      if (answer !== 'ready') throw notReady(service, answer.notReady);
    } catch (error) {
      const failure = networkFailure(error, trace.stage, network.trust.settings);
      throw asServiceFailure(service, failure, address);
    } finally {
      socket.destroy();
    }
  };
}

/** Reads until the answer is clear. Throws if the connection ends first. */
async function hear(
  socket: Socket,
  read: Dialogue['read'],
): Promise<{ answer: Exclude<Answer, 'incomplete'>; received: Buffer }> {
  let received = Buffer.alloc(0);
  for await (const chunk of socket) {
    received = Buffer.concat([received, chunk as Buffer]);
    const answer = read(received);
    if (answer !== 'incomplete') return { answer, received };
    if (received.length > LONGEST_ANSWER) return { answer: 'foreign', received };
  }
  throw new Error('closed');
}

/** A closed connection is how a forwarder with nothing behind it looks, so it gets words of its own. */
export function asServiceFailure(service: Service, failure: Failure, { scheme }: Address): Failure {
  const { problem } = failure;
  if (problem.name !== 'closed' && problem.name !== 'http2-unanswered') return failure;
  const usesTls = SCHEMES[scheme].usesTls ?? false;
  const hasIdentity = usesTls && problem.name === 'closed' && problem.hasIdentity;
  return new Failure('network', { name: 'service-closed', service, usesTls, hasIdentity });
}

export function otherProtocol(service: Service, received: Buffer): Failure {
  const opening = received.toString('latin1', 0, 16);
  const [found] =
    Object.entries(OPENINGS).find(([name, sign]) => name !== service && sign.test(opening)) ?? [];
  return new Failure('network', { name: 'other-protocol', service, found });
}

export function notReady(service: Service, reason: string): Failure {
  return new Failure('not-ready', { name: 'service-not-ready', service, said: shortened(reason) });
}

/** A server's text on one line. It is cut between words, because part of a secret would not be recognised and hidden. */
export function shortened(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  if (line.length <= LONGEST_REASON) return line;
  return `${line.slice(0, line.lastIndexOf(' ', LONGEST_REASON) + 1)}…`;
}
