import { EventEmitter } from 'node:events';
import type { ClientRequest } from 'node:http';
import type { Socket, TcpNetConnectOpts } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { originOf } from '../request/address.ts';
import { proxyRefusal } from './network-failure.ts';
import type { Proxy } from './proxy.ts';

/** A plain connection to `host` through the proxy. `options` are those of the connection to the proxy itself. */
export async function openTunnel(
  proxy: Proxy,
  { host, port }: { host: string; port: number },
  options: Partial<TcpNetConnectOpts> & ConnectionOptions,
): Promise<Socket> {
  const headers = Object.fromEntries(proxy.headers);
  // The credentials stay out of the agent's URL, which it prints when DEBUG is set.
  const agent = new HttpsProxyAgent<string>(originOf(proxy.address), { ...options, headers });
  // The agent tells the proxy's answer only to the request. Used as an agent, it would pass a refusal off as the target's reply.
  const listener = new EventEmitter();
  let status = 0;
  listener.once('proxyConnect', (answer: { statusCode: number }) => (status = answer.statusCode));
  const socket = await agent.connect(listener as ClientRequest, { host, port, secureEndpoint: false });
  if (status !== 200) throw proxyRefusal(proxy, status);
  return socket;
}
