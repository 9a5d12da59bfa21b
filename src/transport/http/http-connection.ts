import type { Socket } from 'node:net';
import type { Protocol } from '../protocol.ts';

/** An open connection in either version of HTTP. It carries one request at a time. */
export interface HttpConnection {
  readonly socket: Socket;
  /** Makes a request as a `Protocol` does, and resolves to whether the connection is fit for another. */
  exchange(...request: Parameters<Protocol>): Promise<boolean>;
  close(): void;
}
