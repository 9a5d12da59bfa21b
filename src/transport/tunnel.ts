import http, { type IncomingMessage } from 'node:http';
import { isIPv6, type Socket } from 'node:net';
import { errorCode } from '../support/failure.ts';
import { proxyRefusal } from './network-failure.ts';
import type { Destination, Proxy } from './proxy.ts';

/** Asks the HTTP proxy at the other end of `socket` to pass the connection on to `host`. */
export function openTunnel(socket: Socket, proxy: Proxy, { host, port }: Destination): Promise<void> {
  const path = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const headers = { Host: path, ...Object.fromEntries(proxy.headers) };
  // Only the status of the proxy's answer is used, so an untidy header in it is no reason to fail.
  const request = http.request({
    method: 'CONNECT',
    path,
    headers,
    insecureHTTPParser: true,
    createConnection: () => socket,
  });
  request.removeHeader('Connection');
  return new Promise((resolve, reject) => {
    request.once('connect', ({ statusCode = 0 }: IncomingMessage, _socket, early: Buffer) => {
      if (statusCode !== 200) return reject(proxyRefusal(proxy, statusCode));
      // Where the target speaks first, its words may arrive in one piece with the proxy's answer.
      socket.unshift(early);
      resolve();
    });
    request.on('error', (error) =>
      reject(errorCode(error).startsWith('HPE_') ? proxyRefusal(proxy, 0) : error),
    );
    request.end();
  });
}
