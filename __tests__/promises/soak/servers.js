import { once } from 'node:events';

/** The servers of one run. Those of `support/servers.js` would be kept until thousands of runs have ended. */
export class Servers {
  #servers = [];
  #sockets = new Set();

  /** Starts `server` on loopback, and returns its origin. */
  async start(server, scheme = 'http') {
    server.on('connection', (socket) => this.#sockets.add(socket.on('error', () => {})));
    this.#servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `${scheme}://127.0.0.1:${server.address().port}`;
  }

  stop() {
    for (const socket of this.#sockets) socket.destroy();
    for (const server of this.#servers) server.close();
  }
}
