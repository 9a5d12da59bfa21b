// Signed requests of the bundled action, against a receiver that counts its true deploys.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeCertificate } from '../../../support/certificates.js';
import { tempFolder } from '../../../support/cleanup.js';
import { runAction } from '../../../support/run.js';
import { namesThatHold } from '../tally.js';
import { filler } from '../wire.js';
import { FAULTS } from './faults.js';
import { planRun, ROUTES } from './plan.js';
import { brokenPromises, isHarmless, OLD_FILE } from './promises.js';
import { Receiver } from './receiver.js';

// What a busy machine may add to a run. A stall lasts for good, so a limit that is missing still shows.
const SLACK = 20_000;

let certificate;

function limitOf({ temper, inputs, scripts }) {
  if (temper !== 'hasty') return 2 * SLACK;
  return SLACK + (inputs.retries + 1) * 1100 * Math.ceil(scripts.length / inputs.concurrency);
}

function makeWorkspace({ body, inputs, scripts, content }) {
  const cwd = tempFolder();
  if (body.size) writeFileSync(join(cwd, 'build.txt'), content);
  if (inputs['output-file']) {
    mkdirSync(join(cwd, 'saved'));
    scripts.forEach((_, index) => writeFileSync(join(cwd, 'saved', `${index + 1}.txt`), OLD_FILE));
  }
  return cwd;
}

function attend(child, receiver, cancel) {
  let log = '';
  child.stdout.on('data', (chunk) => receiver.hear((log = log.slice(-200) + chunk)));
  if (!cancel) return;
  const timers = [];
  const interruptIn = (delay) => timers.push(setTimeout(() => child.killed || child.kill('SIGINT'), delay));
  receiver.onConnection = (count) => count === cancel.connections && interruptIn(cancel.delay);
  // Stalls may hold every place, and then that many connections never come.
  interruptIn(cancel.connections === 0 ? cancel.delay : 1500);
  child.on('close', () => timers.forEach(clearTimeout));
}

async function perform(plan) {
  certificate ??= makeCertificate();
  const content = Buffer.from(plan.body.text ?? filler(plan.body.size));
  const run = { ...plan, content, reply: filler(plan.replySize) };
  const receiver = new Receiver(run, certificate);
  await receiver.start();
  const inputs = {
    ...run.inputs,
    url: receiver.records.map(({ url }) => url).join('\n'),
    ...receiver.routeInputs,
    'ca-cert': run.route.isTls ? certificate.certFile : '',
  };
  const result = await runAction(inputs, {
    cwd: makeWorkspace(run),
    limit: limitOf(run),
    started: (child) => attend(child, receiver, run.cancel),
  });
  await receiver.stop();
  const verdicts = JSON.parse(result.outputs.results ?? '[]');
  const broken = [...brokenPromises(run, receiver, result, verdicts)];
  for (const folder of [result.cwd, dirname(result.temp)]) rmSync(folder, { recursive: true });
  return {
    story: `${run.temper}, ${run.route.name}`,
    broken,
    seen: seenIn(run, receiver.records, verdicts),
    log: result.log,
  };
}

const CASES = {
  'only target': ({ run }) => run.scripts.length === 1,
  'saved to a file': ({ run, verdict }) => verdict?.ok && run.inputs['output-file'],
  'green after harmless retries': ({ run, record, verdict }) =>
    verdict?.attempts > 1 && isHarmless(run, record, verdict),
  'deployed, red and not repeated': ({ record, verdict }) => record.deploys === 1 && !verdict?.ok,
  'repeated with one key': ({ record }) => record.keys.length > 1 && record.keys[0],
};

function seenIn(run, records, verdicts) {
  const endingOf = (verdict) =>
    verdict ? verdict['error-kind'] || 'green' : 'without outputs (cancelled while Node starts)';
  return {
    tempers: [run.temper],
    routes: records.map(() => run.route.name),
    bodies: records.map(() => run.bodyKind),
    endings: records.map((_, index) => endingOf(verdicts[index])),
    cases: records.flatMap((record, index) =>
      namesThatHold(CASES, { run, record, verdict: verdicts[index] }),
    ),
    faults: records.flatMap(({ met }) => met).filter((name) => name !== 'accept'),
  };
}

export const deliveries = {
  planRun,
  sizeOf: ({ scripts }) => scripts.length,
  perform,
  atOnce: 3,
  expected: {
    routes: ROUTES.map(({ name }) => name),
    bodies: ['file', 'huge file', 'inline', 'multipart'],
    endings: ['green', 'status', 'network', 'timeout', 'redirect', 'too-large', 'blocked'].concat(
      process.platform === 'win32' ? [] : 'cancelled',
    ),
    cases: Object.keys(CASES),
    faults: Object.keys(FAULTS).filter((name) => name !== 'accept'),
  },
};
