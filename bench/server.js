// The receiver, in a process of its own. Usage: node bench/server.js CERT KEY. It prints its two ports.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';

const BLOCK = Buffer.alloc(2 ** 20, 'x');
const probes = new Map();

async function pour(response, blocks) {
  response.setHeader('Content-Length', blocks * BLOCK.length);
  while (blocks-- > 0) await new Promise((written) => response.write(BLOCK, written));
  response.end();
}

let bytesSent = 0;

/** A file that can be continued. A request for all of it is cut at nine tenths. */
async function pourWithCut({ headers }, response, size) {
  const from = Number(/\d+/.exec(headers.range ?? '0')[0]);
  const range = from > 0 && { 'Content-Range': `bytes ${from}-${size - 1}/${size}` };
  response.writeHead(range ? 206 : 200, { ETag: '"1"', 'Content-Length': size - from, ...range });
  const end = range ? size : Math.round(0.9 * size);
  for (let at = from; at < end; at += BLOCK.length) {
    const piece = BLOCK.subarray(0, end - at);
    bytesSent += piece.length;
    await new Promise((written) => response.write(piece, written));
  }
  if (range) response.end();
  else response.destroy();
}

function handle(request, response) {
  const [, route, amount, id] = request.url.split('/');
  request.resume().on('end', () => {
    if (route === 'mebibytes') return pour(response, Number(amount));
    if (route === 'cut-once') return pourWithCut(request, response, amount * BLOCK.length);
    if (route === 'bytes-sent') return response.end(String(bytesSent));
    if (route === 'after-ms') return setTimeout(() => response.end('ok'), Number(amount));
    if (route === 'ready-at-probe') {
      probes.set(id, (probes.get(id) ?? 0) + 1);
      if (probes.get(id) < Number(amount)) return response.end('{"state": "building"}');
      probes.delete(id);
    }
    response.end('{"state": "live"}');
  });
}

const [cert, key] = process.argv.slice(2).map((path) => readFileSync(path));
const servers = [
  http.createServer({ maxHeaderSize: 2 ** 20 }, handle),
  https.createServer({ cert, key }, handle),
];
await Promise.all(
  servers.map((server) => once(server.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }), 'listening')),
);
console.log(servers.map((server) => server.address().port).join(' '));
process.stdin.on('end', () => process.exit()).resume();
