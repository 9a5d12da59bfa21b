import net, { type Socket, type TcpNetConnectOpts } from 'node:net';
import tls, { type ConnectionOptions, type SecureContext } from 'node:tls';
import { abortable, scope } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import type { Address } from '../request/address.ts';
import { certificateOf, type Certificate } from './tls/certificate.ts';
import { blameProxy, networkFailure } from './network-failure.ts';
import type { ExchangeContext } from './protocol.ts';
import type { Proxy } from './proxy.ts';
import { lookUp, overrideFor } from './resolve.ts';
import { isUnknownIssuer } from './tls/tls-fault.ts';
import type { Stage } from './trace.ts';
import { tryAddresses } from './try-addresses.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'connect-timeout': { ms: number; stage: Stage };
  }
}

const HTTP_1 = ['http/1.1'];

export interface Connection {
  readonly socket: Socket;
  readonly certificate?: Certificate | undefined;
  /** Set if the socket leads to a proxy that forwards plain HTTP. */
  readonly forwarder?: Proxy | undefined;
}

/**
 * Opens a connection that is ready for a request. Nothing of the request is sent here, so any failure is safe to retry.
 * `alpn` lists the protocols to offer in a TLS handshake.
 */
export async function connect(
  context: ExchangeContext,
  address: Address,
  withIdentity: boolean,
  alpn: readonly string[] = HTTP_1,
): Promise<Connection> {
  const { network, trace } = context;
  const { trust, connectTimeout } = network;
  const proxy = network.proxyFor(address);
  const usesTls = address.scheme === 'https' || proxy?.address.scheme === 'https';
  const tlsContext = usesTls ? trust.context(withIdentity) : undefined;
  trace.beginRequest();
  const limit = scope(
    context.signal,
    connectTimeout,
    () => new Failure('timeout', { name: 'connect-timeout', ms: connectTimeout, stage: trace.stage }),
  );
  const dial = new Dial({ network, trace, signal: limit.signal }, proxy, alpn);
  try {
    return await dial.open(address, withIdentity).catch((error: unknown) => {
      if (!isUnknownIssuer(error)) throw error;
      trust.widen();
      if (trust.context(withIdentity) === tlsContext) throw error;
      return dial.open(address, withIdentity);
    });
  } catch (error) {
    throw dial.failure(error);
  } finally {
    limit.end();
  }
}

class Dial {
  readonly #context: ExchangeContext;
  readonly #proxy: Proxy | undefined;
  readonly #alpn: readonly string[];
  #isAtProxy = false;

  constructor(context: ExchangeContext, proxy: Proxy | undefined, alpn: readonly string[]) {
    this.#alpn = alpn;
    this.#context = context;
    this.#proxy = proxy;
  }

  async open(address: Address, withIdentity: boolean): Promise<Connection> {
    const proxy = this.#proxy;
    this.#isAtProxy = Boolean(proxy);
    // A proxy that forwards rewrites `Host` to the address it is asked for, and speaks only HTTP/1.1.
    const needsTunnel = this.#alpn.includes('h2') || overrideFor(this.#context.network.overrides, address);
    if (proxy && address.scheme === 'http' && !needsTunnel) {
      // Forwarded, not tunnelled: Squid refuses CONNECT to port 80 by default.
      const socket = await this.#tcp(proxy.address);
      const isSecure = proxy.address.scheme === 'https';
      return {
        socket: isSecure ? await this.#handshake(socket, proxy.address, false) : socket,
        forwarder: proxy,
      };
    }
    const socket = proxy ? await this.#tunnel(proxy, address) : await this.#tcp(address);
    this.#isAtProxy = false;
    if (address.scheme !== 'https') return { socket };
    const secure = await this.#handshake(socket, address, withIdentity, this.#alpn);
    return { socket: secure, certificate: certificateOf(secure) };
  }

  failure(error: unknown): Failure {
    const failure = networkFailure(error, this.#context.trace.stage, this.#context.network.trust.settings);
    return this.#proxy && this.#isAtProxy ? blameProxy(this.#proxy, failure) : failure;
  }

  /** Looks the host up and has `open` connect to it. */
  async #reach(address: Address, open: (route: TcpNetConnectOpts) => Promise<Socket>): Promise<Socket> {
    const { network, trace, signal } = this.#context;
    trace.enter('looking up the host name');
    const found = await abortable(lookUp(network.overrides, address), signal);
    trace.mark('dns');
    const socket = await tryAddresses(address, found, network.connectTimeout, open);
    trace.mark('connect');
    return socket;
  }

  #tcp(address: Address): Promise<Socket> {
    return this.#reach(address, (route) => {
      this.#context.trace.enter('connecting');
      return this.#ready(net.connect(route), 'connect');
    });
  }

  async #tunnel(proxy: Proxy, address: Address): Promise<Socket> {
    const { network, trace, signal } = this.#context;
    const { openTunnel } = await import('./tunnel.ts');
    const secure = proxy.address.scheme === 'https' ? this.#tlsOptions(proxy.address, false) : {};
    const far = {
      host: overrideFor(network.overrides, address)?.[0] ?? address.hostname,
      port: address.port,
    };
    const socket = await this.#reach(proxy.address, (route) => {
      trace.enter('connecting through the proxy');
      return abortable(openTunnel(proxy, far, { ...route, ...secure, signal }), signal);
    });
    return socket.on('error', () => {});
  }

  async #handshake(
    socket: Socket,
    address: Address,
    withIdentity: boolean,
    alpn: readonly string[] = HTTP_1,
  ): Promise<tls.TLSSocket> {
    this.#context.trace.enter('in the TLS handshake');
    const secure = await this.#ready(
      this.#context.network.trust.explaining(
        tls.connect({ ...this.#tlsOptions(address, withIdentity), ALPNProtocols: [...alpn], socket }),
      ),
      'secureConnect',
    );
    this.#context.trace.mark('tls');
    return secure;
  }

  #tlsOptions(
    { hostname }: Address,
    withIdentity: boolean,
  ): ConnectionOptions & { secureContext: SecureContext } {
    const { trust } = this.#context.network;
    return {
      host: hostname,
      servername: net.isIP(hostname) ? '' : hostname.replace(/\.$/, ''),
      secureContext: trust.context(withIdentity),
      rejectUnauthorized: !trust.settings.insecure,
      ALPNProtocols: HTTP_1,
    };
  }

  /** The error listener stays for good: an error on a socket that has none would end the process. */
  async #ready<S extends Socket>(socket: S, event: string): Promise<S> {
    const ready = new Promise((resolve, reject) => {
      socket.once(event, resolve).on('error', reject).once('close', reject);
    });
    try {
      await abortable(ready, this.#context.signal);
      return socket;
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }
}
