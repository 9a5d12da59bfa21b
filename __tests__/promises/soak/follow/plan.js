import { dice } from '../dice.js';
import { FAULTS } from './faults.js';

export const COMMIT = '5f3a9c1e7b2d4f6081a3c5e7092b4d6f8a1c3e57';
export const TOKEN = 'the-token-of-the-soak';

/** The states that a deploy goes through, one each time that it is asked about. The last one stays. */
export const FATES = {
  'live at once': ['live'],
  queued: ['queued', 'queued', 'building', 'live'],
  slow: ['queued', 'building', 'building', 'building', 'live'],
  failed: ['queued', 'building', 'failed'],
  superseded: ['queued', 'superseded'],
  stuck: ['queued', 'building'],
  'never started': ['unknown'],
};

// An id that does not stay text leads to another path, and there the service shows an older deploy that is live.
const IDS = ['dep-7', '../x', 'a?b', 'a#b', 'a/b', 'a b', '%2e%2e', 'a&b=c', 'x{id}', 12345678901234567891n];

const isLive = '$.status == live';
const isOurs = `$.commit same-commit ${COMMIT.slice(0, 7)}`;

/** The ways to follow a deploy. Each gives its inputs, and what else it chooses for the service. */
export const WAYS = {
  id: ({ pick }) => ({
    inputs: { extract: 'id: $.id', 'wait-url': '/deploys/{id}', 'wait-until': isLive },
    flaw: pick('', '', '', '', '', '', '', '', 'no body', 'null id', 'empty id'),
  }),
  location: ({ pick }) => ({
    inputs: { 'wait-url': 'location', 'wait-until': isLive },
    header: pick('Location', 'Operation-Location', 'Azure-AsyncOperation'),
    isRelative: pick(true, false),
    flaw: pick('', '', '', '', '', '', '', '', 'no header', 'foreign URL'),
  }),
  'a URL in the reply': ({ pick }) => ({
    inputs: { extract: 'status: $.url', 'wait-url': '{status}', 'wait-until': isLive },
    isRelative: pick(true, false),
    flaw: pick('', '', '', '', '', '', 'no body', 'foreign URL'),
  }),
  list: ({ pick }) => ({
    inputs: { extract: 'ids: $.all[*].id list', 'wait-url': '/deploys/{ids}', 'wait-until': isLive },
    count: pick(1, 2, 3),
    flaw: pick('', '', '', '', '', '', '', '', 'empty list', 'null id'),
  }),
  changes: ({ pick }) => ({
    inputs: {
      'wait-until': `${isOurs}\n${pick('$.builtAt', '$.builtAt', 'header X-Release', 'body')} changes`,
    },
    previous: pick('the same commit', 'the same commit', 'the same commit', 'another commit', 'none'),
    isAppElsewhere: pick(true, false),
  }),
};
const TURNS = [...Object.keys(WAYS), 'changes', 'changes'];

/** The front's faults at each stage, a request each. After them it passes requests on. */
function scriptsOf(run, { pick, some }) {
  const possibleAt = (stage) =>
    Object.keys(FAULTS).filter((name) => {
      const { when, stalls } = FAULTS[name];
      // A probe is given ten seconds at least, so only a hasty run, whose limits are shorter, can afford it a stall.
      return (when?.(run, stage) ?? true) && (!stalls || stage === 'trigger' || run.isHasty);
    });
  const [baseline, trigger, probe] = ['baseline', 'trigger', 'probe'].map(possibleAt);
  const thatAre = (harm) => trigger.filter((name) => FAULTS[name].harm === harm);
  return {
    baseline: [pick('pass', pick(...baseline))],
    trigger: [
      ...some(pick(0, 0, 2), () => pick(...thatAre('safe'))),
      pick(...pick(thatAre('none'), trigger)),
    ],
    probe: some(5, () => pick(...probe)),
  };
}

export function planRun(seed, number) {
  const rolls = dice('follow', seed, number);
  const { pick, below } = rolls;
  const way = TURNS[number % TURNS.length];
  const { inputs, count = 1, ...choices } = WAYS[way](rolls);
  const firstId = below(IDS.length);
  const deploys = Array.from({ length: count }, (_, index) => ({
    id: IDS[(firstId + index) % IDS.length],
    fate: pick(pick('live at once', 'queued', 'slow'), pick(...Object.keys(FATES))),
  }));
  // A hasty run ends by its own short limits. A patient one is cancelled once the service has nothing new to say.
  const isHasty = below(5) === 0;
  const run = {
    ...choices,
    number,
    way,
    deploys,
    isHasty,
    fetchesToken: below(4) === 0,
    inputs: {
      ...inputs,
      method: pick('POST', 'POST', 'POST', 'PUT', 'GET'),
      'abort-if': pick('', '$.status in failed, superseded'),
      'retry-delay': '1ms',
      'wait-interval': '2ms',
      'wait-successes': pick(1, 1, 2),
      ...(isHasty ? { wait: '500ms', 'total-timeout': '2s' } : { wait: '2m' }),
      log: pick('normal', 'normal', 'quiet', 'verbose'),
    },
  };
  const scripts = scriptsOf(run, rolls);
  const hasShortTimeout = scripts.trigger.some((name) => FAULTS[name].stalls);
  return {
    ...run,
    scripts,
    hasShortTimeout,
    inputs: { ...run.inputs, timeout: hasShortTimeout ? '500ms' : '2m' },
  };
}
