import type { LookupAddress } from 'node:dns';
import net, { type Socket, type TcpNetConnectOpts } from 'node:net';
import tls, { type ConnectionOptions, type SecureContext } from 'node:tls';
import { abortable, scope } from '../support/clock.ts';
import { Failure } from '../support/failure.ts';
import type { Address } from '../request/address.ts';
import { SECOND } from '../support/units.ts';
import { certificateOf, type Certificate } from './tls/certificate.ts';
import { blameProxy, networkFailure } from './network-failure.ts';
import type { ExchangeContext } from './protocol.ts';
import type { Proxy } from './proxy.ts';
import { lookUp, overrideFor } from './resolve.ts';
import { isUnknownIssuer } from './tls/tls-fault.ts';
import type { Stage } from './trace.ts';

declare module '../support/failure.ts' {
  interface Problems {
    'connect-timeout': { ms: number; stage: Stage };
  }
}

export interface Connection {
  readonly socket: Socket;
  readonly certificate?: Certificate | undefined;
  /** Set if the socket leads to a proxy that forwards plain HTTP. */
  readonly forwarder?: Proxy | undefined;
}

/** Opens a connection that is ready for a request. Nothing of the request is sent here, so any failure is safe to retry. */
export async function connect(
  context: ExchangeContext,
  address: Address,
  withIdentity: boolean,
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
  const dial = new Dial({ network, trace, signal: limit.signal }, proxy);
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
  #isAtProxy = false;

  constructor(context: ExchangeContext, proxy: Proxy | undefined) {
    this.#context = context;
    this.#proxy = proxy;
  }

  async open(address: Address, withIdentity: boolean): Promise<Connection> {
    const proxy = this.#proxy;
    this.#isAtProxy = Boolean(proxy);
    // A proxy that forwards rewrites `Host` to the address it is asked for, so `resolve` needs a tunnel.
    if (proxy && address.scheme === 'http' && !overrideFor(this.#context.network.overrides, address)) {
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
    const secure = await this.#handshake(socket, address, withIdentity);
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
    const tryAll = (addresses: LookupAddress[]): Promise<Socket> =>
      open(tcpOptions(address, addresses, network.connectTimeout)).catch((error: unknown) => {
        const slow = addresses.filter((candidate) => wasGivenUp(candidate, error));
        if (slow.length === 0 || slow.length === addresses.length) throw error;
        return tryAll(slow);
      });
    const socket = await tryAll(found);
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

  async #handshake(socket: Socket, address: Address, withIdentity: boolean): Promise<tls.TLSSocket> {
    this.#context.trace.enter('in the TLS handshake');
    const secure = await this.#ready(
      this.#context.network.trust.explaining(
        tls.connect({ ...this.#tlsOptions(address, withIdentity), socket }),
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
      ALPNProtocols: ['http/1.1'],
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

/** Node leaves a slow address for the next and never returns to it, even if the next fails at once, as IPv6 often does. */
function wasGivenUp({ address }: LookupAddress, error: unknown): boolean {
  const { errors = [] } = (error ?? {}) as { errors?: { code?: string; address?: string }[] };
  return errors.some((each) => each.code === 'ETIMEDOUT' && each.address === address);
}

function tcpOptions(
  { hostname, port }: Address,
  found: LookupAddress[],
  connectTimeout: number,
): TcpNetConnectOpts {
  return {
    // Node asks `lookup` only about names, and `resolve` may replace an address too.
    host: net.isIP(hostname) && found[0]?.address !== hostname ? 'resolved.invalid' : hostname,
    port,
    noDelay: true,
    lookup: (_name, _options, answer) => setImmediate(answer, null, found),
    autoSelectFamily: true,
    // Node drops an address when it tries the next, and its default of 250 ms is too short for a far host.
    autoSelectFamilyAttemptTimeout: Math.ceil(Math.min(connectTimeout / 4, 2.5 * SECOND)),
  };
}
