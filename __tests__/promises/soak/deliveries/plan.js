import { dice } from '../dice.js';
import { FAULTS } from './faults.js';

export const ROUTES = [
  { name: 'direct' },
  { name: 'TLS through SOCKS', isTls: true, via: 'SOCKS' },
  { name: 'TLS through a proxy', isTls: true, via: 'proxy' },
  // Windows has named pipes in their place.
  process.platform === 'win32' ? { name: 'direct' } : { name: 'Unix socket', via: 'socket' },
  { name: 'TLS', isTls: true },
  { name: 'proxy', via: 'proxy' },
  { name: 'SOCKS', via: 'SOCKS' },
  { name: 'TLS', isTls: true },
];

// A `patient` run meets no stall and has limits that load cannot reach. A `hasty` one meets stalls under short limits.
// A `cancelled` one meets stalls under long limits, so only its SIGINT can end it in time.
// The lengths of these lists have no common factor, so that in time every combination comes up.
const TEMPERS = ['patient', 'hasty', 'patient', 'cancelled', 'hasty', 'patient', 'cancelled'];
const SHAPES = [
  ['inline', 60],
  ['inline', 60],
  ['file', 12],
  ['inline', 40],
  ['multipart', 20],
  ['huge file', 1],
  ['inline', 1],
  ['file', 1],
  ['inline', 60],
];
const FILE_SIZES = { file: 1_500_000, multipart: 200_000, 'huge file': 32_000_000 };
const SIGN_SECRET = `whsec_${Buffer.from('the key of the soak test').toString('base64')}`;

function bodyOf(bodyKind, number, { below, pick }) {
  if (bodyKind === 'inline') {
    const body = JSON.stringify({ run: number, note: 'é'.repeat(below(3000)) });
    const sign = pick('github', 'standard-webhooks', 'stripe', 'slack');
    return { inputs: { body, sign }, text: body };
  }
  const source = bodyKind === 'multipart' ? { files: 'build: build.txt' } : { 'body-file': 'build.txt' };
  return { inputs: { ...source, sign: pick('github', 'slack') }, size: FILE_SIZES[bodyKind] + below(9999) };
}

function pacingOf(temper, { below, pick }) {
  const retrying = { retries: pick(0, 2, 3, 3), 'retry-delay': `${1 + below(30)}ms` };
  if (temper === 'hasty')
    return {
      ...retrying,
      timeout: '1s',
      'connect-timeout': '700ms',
      'total-timeout': pick('', '', '1500ms'),
    };
  const gate = { wait: '10m', 'wait-interval': '10ms' };
  return { ...pick(retrying, retrying, retrying, gate), timeout: '2m', 'connect-timeout': '2m' };
}

/** The faults of each delivery, a connection each. After them the receiver accepts. */
function scriptsOf(run, targets, { below, pick }) {
  const possible = Object.keys(FAULTS).filter(
    (name) =>
      (!FAULTS[name].when || FAULTS[name].when(run)) && !(FAULTS[name].stalls && run.temper === 'patient'),
  );
  if (run.bodyKind === 'huge file' && run.number % 2 === 0) return [['answer 200 and drop the body']];
  const later = possible.filter((name) => FAULTS[name].at !== 'door');
  const mild = later.filter((name) => ['none', 'safe'].includes(FAULTS[name].harm));
  // What a redirect means depends on those before it, so they come in a row more often than by chance.
  const redirects = later.filter((name) => /30\d|^send to/.test(name));
  // First faults are dealt in turn, so that a few runs meet them all.
  const offset = below(possible.length);
  return Array.from({ length: targets }, (_, index) => [
    possible[(offset + index) % possible.length],
    ...Array.from({ length: below(4) }, () => pick(...pick(mild, later, redirects))),
  ]);
}

/** Everything about a run that is chosen, from the seed and its number alone. */
export function planRun(seed, number) {
  const rolls = dice(seed, number);
  const { below, pick } = rolls;
  const inTurn = (list) => list[(number - 1) % list.length];
  const [bodyKind, targets] = inTurn(SHAPES);
  // Windows has no SIGINT that one process could send to another.
  const temper = inTurn(TEMPERS).replace('cancelled', process.platform === 'win32' ? 'hasty' : '$&');
  const body = bodyOf(bodyKind, number, rolls);
  const inputs = {
    ...body.inputs,
    ...pacingOf(temper, rolls),
    ...pick({}, {}, {}, { 'idempotency-key': pick('auto', `run-${number}`) }, { 'retry-on': 'transient' }),
    ...pick({}, {}, { 'post-302': 'get' }),
    ...pick({}, { 'output-file': 'saved/' }),
    'sign-secret': SIGN_SECRET,
    'max-response-size': '2MB',
    concurrency: temper === 'hasty' ? 30 : pick(4, 16),
    log: pick('normal', 'normal', 'verbose'),
  };
  const run = { seed, number, route: inTurn(ROUTES), temper, bodyKind, body, inputs };
  return {
    ...run,
    scripts: scriptsOf(run, targets, rolls),
    // The largest is too large for the output, and so goes through a temporary file.
    replySize: targets > 12 ? pick(40, 40, 300_000) : pick(40, 1_100_000),
    // After this many connections and then milliseconds; with no connection, while Node may still be starting.
    cancel: temper === 'cancelled' && { connections: below(targets + 1), delay: below(pick(5, 150)) },
  };
}
