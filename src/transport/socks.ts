import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { SocksClient } from 'socks';
import { errorText, Failure } from '../support/failure.ts';
import type { Destination, Proxy } from './proxy.ts';

/** The library's errors have no codes, only these texts. The first that matches counts. */
const REFUSALS = {
  'not-socks': /invalid socks version/,
  login: /authentication/i,
  forbidden: /NotAllowed/,
  refused: /ConnectionRefused/,
  unreachable: /rejected connection/,
};

export type SocksRefusal = keyof typeof REFUSALS | 'closed';

declare module '../support/failure.ts' {
  interface Problems {
    'socks-refused': { source: string; refusal: SocksRefusal; hasCredentials: boolean };
  }
}

/** Asks the SOCKS5 proxy at the other end of `socket` to pass the connection on to `destination`. */
export async function openSocks(socket: Socket, proxy: Proxy, destination: Destination): Promise<void> {
  const { address, source, socks } = proxy;
  const { username = '', password = '' } = socks?.login ?? {};
  try {
    await SocksClient.createConnection({
      command: 'connect',
      existing_socket: socket,
      proxy: { type: 5, host: address.hostname, port: address.port, userId: username, password },
      destination,
      // Its own limit of 30 s is put out of reach, so that connect-timeout decides.
      timeout: 2 ** 31 - 1,
    });
  } catch (error) {
    const [refusal = 'closed'] =
      Object.entries(REFUSALS).find(([, sign]) => sign.test(errorText(error))) ?? [];
    const hasCredentials = socks?.login !== undefined;
    throw new Failure('proxy', {
      name: 'socks-refused',
      source,
      refusal: refusal as SocksRefusal,
      hasCredentials,
    });
  }
  await keepEarlyBytes(socket);
}

/**
 * One turn after the handshake, the library emits what the target has said so far and sets the socket flowing, whether
 * or not anyone listens. This puts those bytes back, and leaves the socket as a new one is: waiting for a reader.
 */
async function keepEarlyBytes(socket: Socket): Promise<void> {
  const early: Buffer[] = [];
  const keep = (chunk: Buffer): number => early.push(chunk);
  socket.on('data', keep);
  await setImmediate();
  Object.assign(socket.off('data', keep), { readableFlowing: null }).unshift(Buffer.concat(early));
}
