// A POST with Digest. Its first request is refused by design, and that must be neither a delivery nor an attempt.
import { createHash, randomUUID } from 'node:crypto';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { dice } from './dice.js';
import { LEAK, ofAnyStep, ofPost, WRONG_FATE } from './promises.js';
import { Servers } from './servers.js';
import { performStep } from './step.js';
import { refusal, whole } from './wire.js';

const [USER, PASSWORD, REALM, BODY] = ['ci', 'the password of the soak', 'deploys', '{"ref": "main"}'];
const ALGORITHMS = { MD5: 'md5', 'SHA-256': 'sha256' };

const says = (reply) => (call) => call.socket.end(typeof reply === 'function' ? reply(call) : reply);
const deploys = (act, more) => ({ deploys: true, fails: true, act, ...more });

/** What the receiver does with a request whose answer to the challenge is right. */
const FAULTS = {
  accept: deploys(says(whole(200, 'ok')), { harm: 'none', fails: false }),
  'call the nonce stale': { harm: 'none', act: says(({ challenge }) => challenge('stale=true')) },
  'limit with 429': { harm: 'safe', act: says(refusal(429, 'Retry-After: 0')) },
  'move with 307': { harm: 'none', act: says(refusal(307, 'Location: /moved?again')) },
  'move to a stranger who asks for the login': {
    fails: true,
    act: says(({ stranger }) => refusal(307, `Location: ${stranger}`)),
  },
  'deploy, then 303': deploys(says(refusal(303, 'Location: /done')), { harm: 'none', fails: false }),
  'deploy, then 303 to a stranger who asks for the login': deploys(
    says(({ stranger }) => refusal(303, `Location: ${stranger}`)),
  ),
  'deploy, then reset': deploys(({ socket }) => socket.resetAndDestroy()),
  'deploy, then 408': deploys(says(refusal(408))),
  'deploy, then 502': deploys(says(refusal(502))),
};

/** What it does with a POST that has no such answer. */
const GREETINGS = {
  challenge: { harm: 'none', act: says(({ challenge }) => challenge()) },
  'challenge with a page that is cut': {
    harm: 'none',
    act: says(({ challenge }) => challenge().slice(0, -1)),
  },
  'refuse every password': { fails: true, act: says(({ challenge }) => challenge()) },
  'ask for Basic': { fails: true, act: says(refusal(401, `WWW-Authenticate: Basic realm="${REALM}"`)) },
  'need no login': FAULTS.accept,
  'need no login, deploy and reset': FAULTS['deploy, then reset'],
};

function planRun(seed, number) {
  const { pick, some } = dice('digest', seed, number);
  const mild = some(1, () => pick('call the nonce stale', 'limit with 429', 'move with 307'));
  return {
    number,
    algorithm: pick(...Object.keys(ALGORITHMS)),
    greeting: pick('challenge', pick(...Object.keys(GREETINGS))),
    // A nonce that is stale twice in a row is not harmless any more.
    script: [...new Set([...mild, pick(...Object.keys(FAULTS))])],
  };
}

/** By RFC 7616, with qop=auth. */
function isAnswerRight({ method, url, headers }, algorithm, nonces) {
  const pairs = [...(headers.authorization ?? '').matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]+))/g)];
  const { nonce, nc, cnonce, response } = Object.fromEntries(pairs.map(([, name, a, b]) => [name, a ?? b]));
  const hash = (...parts) => createHash(ALGORITHMS[algorithm]).update(parts.join(':')).digest('hex');
  const right = hash(hash(USER, REALM, PASSWORD), nonce, nc, cnonce, 'auth', hash(method, url));
  return nonces.has(nonce) && response === right;
}

async function perform(run) {
  const { algorithm, greeting, script } = run;
  const [servers, nonces, met, broken] = [new Servers(), new Set(), [], []];
  let [deployCount, turn] = [0, 0];
  const challenge = (...more) => {
    const nonce = randomUUID();
    nonces.add(nonce);
    const fields = [`realm="${REALM}"`, `nonce="${nonce}"`, 'qop="auth"', `algorithm=${algorithm}`, ...more];
    return refusal(401, `WWW-Authenticate: Digest ${fields.join(', ')}`);
  };
  const stranger = await servers.start(
    http.createServer(({ headers, socket }) => {
      if (headers.authorization) broken.push([LEAK, 'a stranger got an answer to its challenge']);
      socket.end(challenge());
    }),
  );
  const receive = async (request) => {
    const { method, headers, socket } = request;
    const body = await text(request).catch(() => '');
    if (/^Basic/i.test(headers.authorization) || request.rawHeaders.join().includes(PASSWORD))
      broken.push([LEAK, 'the password was sent']);
    const isLoggedIn = greeting !== 'refuse every password' && isAnswerRight(request, algorithm, nonces);
    if (method === 'GET') return socket.end(isLoggedIn ? whole(200, 'done') : challenge());
    met.push(isLoggedIn ? (script[turn++] ?? 'accept') : greeting);
    const fault = { ...FAULTS, ...GREETINGS }[met.at(-1)];
    if (fault.deploys && body === BODY) deployCount++;
    fault.act({ socket, challenge, stranger });
  };
  const result = await performStep(run, {
    url: `${await servers.start(http.createServer(receive))}/hook`,
    body: BODY,
    username: USER,
    password: PASSWORD,
    'auth-scheme': 'digest',
    'retry-delay': '1ms',
    timeout: '2m',
  });
  servers.stop();

  const [verdict] = JSON.parse(result.outputs.results);
  const faults = met.map((name) => FAULTS[name] ?? GREETINGS[name]);
  if (turn === 0 && deployCount === 0 && verdict.delivered !== 'no')
    broken.push([WRONG_FATE, `every request was refused, but delivered is ${verdict.delivered}`]);
  return {
    story: `it met [${met.join('; ')}]`,
    broken: [...broken, ...ofAnyStep(result), ...ofPost(verdict, deployCount, faults)],
    log: result.log,
    seen: { algorithms: [algorithm], delivered: [verdict.delivered], faults: met },
  };
}

export const digest = {
  planRun,
  perform,
  atOnce: 8,
  expected: {
    algorithms: Object.keys(ALGORITHMS),
    delivered: ['yes', 'no', 'maybe'],
    faults: Object.keys({ ...FAULTS, ...GREETINGS }),
  },
};
