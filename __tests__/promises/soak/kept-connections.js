// Steps with several targets on one server, which keeps its connections open and notes what arrives on each.
import net from 'node:net';
import { dice } from './dice.js';
import { DOUBLE_DEPLOY, FALSE_GREEN, LEAK, NEEDLESS_RED, ofAnyStep } from './promises.js';
import { Servers } from './servers.js';
import { performStep } from './step.js';
import { namesThatHold } from './tally.js';
import { head, sized, whole } from './wire.js';

const HOSTS = ['one.test', 'two.test'];
const onlyReads = (method) => method === 'GET' || method === 'HEAD';
const reply = (status, { method }, ...lines) => (method === 'HEAD' ? sized : whole)(status, 'text', ...lines);
const keeps =
  (status, ...lines) =>
  (request) =>
    request.socket.write(reply(status, request, ...lines));
const closes =
  (...lines) =>
  (request) =>
    request.socket.end(reply(200, request, ...lines));
const ifKept = (act) => (request) => (request.opener ? act(request.socket) : keeps(200)(request));

/** What a target does, and how it `ends` whichever connection it came on. */
const TARGETS = {
  answer: { ends: 'green', act: keeps(200) },
  'answer 500': { ends: 'red', act: keeps(500) },
  'answer and close': { ends: 'green', act: closes() },
  'answer, and say that it closes': { ends: 'green', act: closes('Connection: close') },
  // The next target on this connection must not take the surplus for its own reply.
  'answer twice': {
    ends: 'either way',
    act: (request) => request.socket.write(reply(200, request).repeat(2)),
  },
  'send on with 303': { ends: 'green', act: keeps(303, 'Location: /result') },
  'cut the head': { ends: 'red', act: ({ socket }) => socket.end(head(200).slice(0, -3)) },
  // As when the server's idle timeout ends just as the request is sent.
  'close if the connection was used': { ends: 'green', act: ifKept((socket) => socket.end()) },
  'reset if the connection was used': { ends: 'green', act: ifKept((socket) => socket.resetAndDestroy()) },
};

function planRun(seed, number) {
  const { pick, below } = dice('kept connections', seed, number);
  const target = () => ({
    host: pick(HOSTS[0], ...HOSTS),
    does: pick('answer', pick(...Object.keys(TARGETS))),
  });
  return {
    number,
    method: pick('GET', 'GET', 'HEAD', 'POST', 'POST', 'PUT', 'DELETE'),
    concurrency: pick(1, 1, 3),
    targets: Array.from({ length: 2 + below(9) }, target),
  };
}

/** `requests` gets each request, with the one that opened its connection as `opener`. */
function serverFor({ targets }, requests) {
  return net.createServer((socket) => {
    let opener;
    // These requests have no body, and so each arrives in one piece.
    socket.on('data', (bytes) => {
      const [, method, url, host] = /^(\w+) (\S+) [^]*?^host: (\S+)/im.exec(bytes);
      if (socket.writableEnded) return;
      const request = { method, url, host, socket, opener };
      requests.push(request);
      opener ??= request;
      TARGETS[targets[url.slice(1)]?.does ?? 'answer'].act(request);
    });
  });
}

function* brokenPromises({ targets, method }, requests, result) {
  yield* ofAnyStep(result);
  for (const { method, url, host, opener } of requests) {
    if (opener && !onlyReads(method)) yield [DOUBLE_DEPLOY, `${method} ${url} rode a kept connection`];
    if (opener && opener.host !== host) yield [LEAK, `the connection to ${opener.host} served ${host}`];
  }
  for (const [index, { ok, attempts }] of JSON.parse(result.outputs.results ?? '[]').entries()) {
    const { does } = targets[index];
    const count = requests.filter(({ url }) => url === `/${index}`).length;
    const what = `/${index} (${does}) got ${count} requests in ${attempts} attempts, and ok is ${ok}`;
    if (ok && (count === 0 || TARGETS[does].ends === 'red')) yield [FALSE_GREEN, what];
    if (!ok && TARGETS[does].ends === 'green') yield [NEEDLESS_RED, what];
    if (count > 1 && !onlyReads(method)) yield [DOUBLE_DEPLOY, what];
  }
}

const CASES = {
  'a connection was kept': ({ requests }) => requests.some(({ opener }) => opener),
  'a kept connection turned out closed': ({ run, requests }) =>
    requests.some(({ opener, url }) => opener && /was used/.test(run.targets[url.slice(1)]?.does)),
  'a POST after a GET': ({ requests }) => /GET.*POST/.test(requests.map(({ method }) => method).join()),
};

async function perform(run) {
  const [servers, requests] = [new Servers(), []];
  const { port } = new URL(await servers.start(serverFor(run, requests)));
  const result = await performStep(run, {
    url: run.targets.map(({ host }, index) => `http://${host}:${port}/${index}`).join('\n'),
    resolve: HOSTS.map((host) => `${host}:${port}:127.0.0.1`).join('\n'),
    method: run.method,
    concurrency: run.concurrency,
    retries: 0,
    timeout: '2m',
  });
  servers.stop();
  return {
    story: `${run.method} to ${run.targets.length} targets`,
    broken: [...brokenPromises(run, requests, result)],
    log: result.log,
    seen: { targets: run.targets.map(({ does }) => does), cases: namesThatHold(CASES, { run, requests }) },
  };
}

export const keptConnections = {
  planRun,
  perform,
  atOnce: 8,
  expected: { targets: Object.keys(TARGETS), cases: Object.keys(CASES) },
};
