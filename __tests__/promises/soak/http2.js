// POSTs over HTTP/2, in the clear and over TLS. Its faults are those of streams, which HTTP/1.1 does not have.
import { rmSync, writeFileSync } from 'node:fs';
import { constants, createSecureServer, createServer } from 'node:http2';
import { join } from 'node:path';
import { makeCertificate } from '../../support/certificates.js';
import { tempFolder } from '../../support/cleanup.js';
import { dice } from './dice.js';
import { DOUBLE_DEPLOY, FALSE_GREEN, ofAnyStep, ofPost } from './promises.js';
import { Servers } from './servers.js';
import { performStep } from './step.js';
import { filler } from './wire.js';

const { NGHTTP2_CANCEL, NGHTTP2_INTERNAL_ERROR, NGHTTP2_NO_ERROR, NGHTTP2_REFUSED_STREAM } = constants;

let certificate;

const answers = (status, headers) => (stream) => {
  stream.respond({ ':status': status, ...headers });
  stream.end('text');
};
const closes = (code) => (stream) => stream.close(code);
/** Sends the head and a part of the body, and then does `act`. */
const breaksOff = (headers, act) => (stream) => {
  stream.respond({ ':status': 200, ...headers });
  stream.write('part', () => stream.session?.ping(() => act(stream)));
};
const endsSession = (code) => (stream) => stream.session?.destroy(code);
const passes = (act) => ({ deploys: true, harm: 'none', act });
const fails = (act) => ({ deploys: true, fails: true, act });

/** One that `isEarly` acts on the head, and the others once the body has come. */
const FAULTS = {
  accept: passes(answers(200)),
  'send 103 first': passes((stream) => (stream.additionalHeaders({ ':status': 103 }), answers(200)(stream))),
  'say goodbye, then answer': passes((stream) => (stream.session.goaway(), answers(200)(stream))),
  'deploy, then 303': passes(answers(303, { location: '/done' })),

  'refuse the stream': { isEarly: true, harm: 'safe', act: closes(NGHTTP2_REFUSED_STREAM) },
  'refuse the stream after its body': { harm: 'safe', act: closes(NGHTTP2_REFUSED_STREAM) },
  'limit with 429': { harm: 'safe', act: answers(429, { 'retry-after': '0' }) },
  'move with 307': { harm: 'none', act: answers(307, { location: '?again' }) },
  'challenge as AWS WAF': { fails: true, act: answers(202, { 'x-amzn-waf-action': 'challenge' }) },
  'cancel the stream at its head': { isEarly: true, fails: true, act: closes(NGHTTP2_CANCEL) },

  'deploy, then 408': fails(answers(408)),
  'deploy, then cancel the stream': fails(closes(NGHTTP2_CANCEL)),
  'deploy, then close the stream without an error': fails(closes(NGHTTP2_NO_ERROR)),
  'deploy, then end the session': fails(endsSession(NGHTTP2_NO_ERROR)),
  'deploy, then fail the session': fails(endsSession(NGHTTP2_INTERNAL_ERROR)),
  // The code of a GOAWAY says nothing about a stream that the server has taken.
  'deploy, then end the session as refused': fails(endsSession(NGHTTP2_REFUSED_STREAM)),
  'deploy, then reset the connection': fails((stream, drop) => drop()),
  'end the reply before its length': fails(breaksOff({ 'content-length': 99 }, (stream) => stream.end())),
  'fail the stream within the reply': fails(breaksOff({}, (stream) => stream.destroy(new Error('failed')))),
  'end the session within the reply': fails(breaksOff({}, endsSession(NGHTTP2_NO_ERROR))),
};

function planRun(seed, number) {
  const { pick, below, some } = dice('http2', seed, number);
  const mild = Object.keys(FAULTS).filter((name) => FAULTS[name].harm && !FAULTS[name].deploys);
  const script = () => [...some(2, () => pick(...mild)), pick(...Object.keys(FAULTS))];
  return {
    number,
    isTls: below(4) === 0,
    // The larger is more than a stream may send before the receiver asks for more.
    size: pick(100, 100, 200_000),
    concurrency: pick(1, 4),
    scripts: Array.from({ length: 1 + below(4) }, script),
  };
}

function serverFor({ isTls, scripts }, body, records, broken) {
  const server = isTls ? createSecureServer(certificate) : createServer();
  const sockets = new Map();
  server.on('connection', (socket) => sockets.set(socket.remotePort, socket));
  return server.on('stream', (stream, { ':method': method, ':path': path }) => {
    stream.on('error', () => {});
    if (method === 'GET') return answers(200)(stream);
    if (stream.id > 1) broken.push([DOUBLE_DEPLOY, `a POST to ${path} rode a kept connection`]);
    const index = parseInt(path.slice(1));
    const record = records[index];
    record.met.push(scripts[index][record.met.length] ?? 'accept');
    const { isEarly, deploys, act } = FAULTS[record.met.at(-1)];
    if (isEarly) return act(stream);
    const socket = sockets.get(stream.session.socket.remotePort);
    let received = '';
    stream.on('data', (chunk) => (received += chunk));
    stream.on('end', () => {
      if (stream.destroyed) return;
      if (received !== body) broken.push([FALSE_GREEN, `${path} got a false body`]);
      if (deploys) record.deploys++;
      act(stream, () => socket.resetAndDestroy());
    });
  });
}

async function perform(run) {
  certificate ??= makeCertificate();
  const [servers, broken, body] = [new Servers(), [], `${filler(run.size)}end`];
  const records = run.scripts.map(() => ({ met: [], deploys: 0 }));
  const origin = await servers.start(serverFor(run, body, records, broken), run.isTls ? 'https' : 'http');
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'build.txt'), body);
  const inputs = {
    url: records.map((_, index) => `${origin}/${index}`).join('\n'),
    'http-version': 2,
    'ca-cert': run.isTls ? certificate.certFile : '',
    'body-file': 'build.txt',
    concurrency: run.concurrency,
    'retry-delay': '1ms',
    timeout: '2m',
  };
  const result = await performStep(run, inputs, { cwd });
  servers.stop();
  rmSync(cwd, { recursive: true });

  const verdicts = JSON.parse(result.outputs.results ?? '[]');
  for (const [index, verdict] of verdicts.entries()) {
    const { met, deploys } = records[index];
    const faults = met.map((name) => FAULTS[name]);
    for (const [promise, what] of ofPost(verdict, deploys, faults))
      broken.push([promise, `/${index} met [${met.join('; ')}]: ${what}`]);
  }
  return {
    story: origin,
    broken: [...broken, ...ofAnyStep(result)],
    log: result.log,
    seen: {
      routes: [run.isTls ? 'TLS' : 'clear'],
      endings: verdicts.map((verdict) => verdict['error-kind'] || 'green'),
      faults: records.flatMap(({ met }) => met),
    },
  };
}

export const http2 = {
  planRun,
  perform,
  atOnce: 8,
  expected: { routes: ['TLS', 'clear'], endings: ['green', 'network'], faults: Object.keys(FAULTS) },
};
