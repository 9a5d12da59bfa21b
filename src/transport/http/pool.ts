import { originOf } from '../../request/address.ts';
import { now } from '../../support/clock.ts';
import { SECOND } from '../../support/units.ts';
import type { Network } from '../network.ts';
import type { WireRequest } from '../protocol.ts';
import type { HttpConnection } from './http-connection.ts';

// The next target takes a connection at once, if there is one. Keeping it for longer would hold up a server that
// serves one connection at a time, and a list of many hosts would use up the process's sockets.
const LONGEST_IDLE_MS = 200;
// A server with few workers takes no new connection while busy ones occupy them all. So none is kept while a new one has
// waited this long for its reply. That holds across origins, since several may lead to one server or one proxy.
const LONGEST_WAIT_FOR_A_TURN = SECOND;

interface Idle {
  readonly connection: HttpConnection;
  readonly timer: NodeJS.Timeout;
}

/** Connections that one request has finished with, until another request to the same origin takes them. */
class Pool {
  readonly #idle = new Map<string, Idle[]>();
  /** Requests on new connections that have had no reply yet, the oldest first. */
  readonly #waiting = new Set<{ readonly since: number }>();

  /** Notes that a request begins on a new connection. Call the result when its reply has begun or it has failed. */
  beginWait(): () => void {
    const wait = { since: now() };
    this.#waiting.add(wait);
    return () => void this.#waiting.delete(wait);
  }

  /** Keeps the connection, or closes it if it may be standing in another's way. */
  offer(request: WireRequest, connection: HttpConnection): void {
    const [oldest] = this.#waiting;
    if (oldest && now() - oldest.since > LONGEST_WAIT_FOR_A_TURN) return connection.close();
    const key = keyOf(request);
    const list = this.#idle.get(key) ?? [];
    const expire = (): void => {
      list.splice(list.indexOf(idle), 1);
      connection.close();
    };
    const idle = { connection, timer: setTimeout(expire, LONGEST_IDLE_MS).unref() };
    connection.socket.unref();
    list.push(idle);
    this.#idle.set(key, list);
  }

  /** The server may have closed the connection since, which shows only when it is used. */
  take(request: WireRequest): HttpConnection | undefined {
    const idle = this.#idle.get(keyOf(request))?.pop();
    clearTimeout(idle?.timer);
    idle?.connection.socket.ref();
    return idle?.connection;
  }
}

function keyOf({ address, withIdentity }: WireRequest): string {
  return `${originOf(address)} ${withIdentity}`;
}

const pools = new WeakMap<Network, Pool>();

/** A network decides the route to an origin, what is trusted and the client certificate, so each has its own pool. */
export function poolOf(network: Network): Pool {
  const pool = pools.get(network) ?? new Pool();
  pools.set(network, pool);
  return pool;
}
