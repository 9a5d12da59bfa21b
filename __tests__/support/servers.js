import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { atEnd } from './cleanup.js';

export async function listen(server, { scheme = 'http', host = '127.0.0.1', port = 0 } = {}) {
  const sockets = new Set();
  const started = { server, connections: 0 };
  server.on('connection', (socket) => {
    started.connections++;
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
  });
  await once(server.listen({ port, host, backlog: 2048 }), 'listening');
  started.port = server.address().port;
  started.url = `${scheme}://${host.includes(':') ? `[${host}]` : host}:${started.port}`;
  started.close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((done) => server.close(done));
  };
  atEnd(started.close);
  return started;
}

/**
 * An HTTP server (HTTPS with `tls`) that records each whole request and then calls `answer(request, response)`.
 * `request.number` counts from 1. If `answer` returns `{ status, headers, body }`, that is the reply;
 * a body that is an object goes as JSON.
 */
export async function serve(answer = () => ({ body: 'ok' }), { tls, ...place } = {}) {
  const requests = [];
  const handle = (message, response) => {
    const chunks = [];
    message.on('data', (chunk) => chunks.push(chunk));
    message.on('end', async () => {
      const { method, url, headers, rawHeaders, socket } = message;
      const body = Buffer.concat(chunks);
      const request = { method, url, headers, rawHeaders, socket, body, number: requests.length + 1 };
      requests.push(Object.assign(request, { text: body.toString(), at: performance.now() }));
      const reply = await answer(request, response);
      if (reply && Object.getPrototypeOf(reply)?.constructor.name === 'Object') send(response, reply);
    });
  };
  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  return Object.assign(await listen(server, { scheme: tls ? 'https' : 'http', ...place }), { requests });
}

function send(response, { status = 200, headers = {}, body = '' }) {
  const isJson = typeof body === 'object' && !Buffer.isBuffer(body);
  response.statusCode = status;
  if (isJson) response.setHeader('Content-Type', 'application/json');
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  response.end(isJson ? JSON.stringify(body) : body);
}

/** Answers with each reply (or answering function) in turn, and with the last from then on. */
export function inTurn(...replies) {
  return (request, response) => {
    const reply = replies[Math.min(request.number, replies.length) - 1];
    return typeof reply === 'function' ? reply(request, response) : reply;
  };
}

/** A bare TCP server, for replies that no HTTP server would give. */
export function serveSocket(handle, place) {
  return listen(net.createServer(handle), place);
}

// The system may give a port from 32768 up to any server that asks for one, such as that of a test in another worker.
const [LOWEST_PORT, PORTS_OF_A_WORKER, MOST_WORKERS] = [20_000, 1000, 12];
const firstPort = LOWEST_PORT + (Number(process.env.JEST_WORKER_ID ?? 0) % MOST_WORKERS) * PORTS_OF_A_WORKER;
let portTurn = randomInt(PORTS_OF_A_WORKER);

/** A loopback port that nothing listens on, and that no other test will get. */
export async function freePort() {
  for (let tries = 0; tries < PORTS_OF_A_WORKER; tries++) {
    const port = firstPort + (portTurn++ % PORTS_OF_A_WORKER);
    const trial = await serveSocket(() => {}, { port }).catch(() => undefined);
    if (!trial) continue;
    await trial.close();
    return port;
  }
  throw new Error(`None of the ${PORTS_OF_A_WORKER} ports from ${firstPort} is free.`);
}
