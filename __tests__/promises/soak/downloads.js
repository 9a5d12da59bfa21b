// Downloads that are cut while their file is being replaced. What is saved must be one version, and all of it.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tempFolder } from '../../support/cleanup.js';
import { dice } from './dice.js';
import { FALSE_GREEN, NEEDLESS_RED, ofAnyStep, UNCLEAN_END } from './promises.js';
import { Servers } from './servers.js';
import { performStep } from './step.js';
import { namesThatHold } from './tally.js';
import { filler, head } from './wire.js';

const OLD_FILE = 'the old file';
const dateOf = (second) => new Date(Date.UTC(2020, 0, 1, 0, 0, second)).toUTCString();

/** The headers by which a version is known. The first is the one that If-Range is compared with. */
const VALIDATORS = {
  'an ETag': (version) => [`ETag: "v${version}"`],
  'a date': (version) => [`Last-Modified: ${dateOf(version)}`, `Date: ${dateOf(59)}`],
  // These stay the same although the bytes change.
  'a weak ETag': () => ['ETag: W/"same"', `Last-Modified: ${dateOf(0)}`, `Date: ${dateOf(59)}`],
  'a date in this second': () => [`Last-Modified: ${dateOf(0)}`, `Date: ${dateOf(0)}`],
  none: () => [],
};

const all = ({ file, names }) => ({ status: 200, body: file, lines: names });
const part = ({ file, names }, from, to = file.length) => ({
  status: 206,
  body: file.subarray(from, to),
  lines: [...names, `Content-Range: bytes ${from}-${to - 1}/${file.length}`],
});

/** What a server may answer when it is asked for the rest. */
const MANNERS = {
  'by the book': (ask) => (ask.isSameVersion ? part(ask, ask.from) : all(ask)),
  'ignore Range': all,
  'ignore If-Range': (ask) => part(ask, ask.from),
  'ignore If-Range, and name no version': (ask) => part({ ...ask, names: [] }, ask.from),
  'start too early': (ask) => part(ask, ask.from - 1),
  'stop too early': (ask) => part(ask, ask.from, ask.file.length - 1),
  'compress the rest': (ask) => {
    const { status, body, lines } = part(ask, ask.from);
    return { status, body: gzipSync(body), lines: [...lines, 'Content-Encoding: gzip'] };
  },
  'answer 416': () => ({ status: 416, body: Buffer.from('no'), lines: [] }),
  'answer 503': () => ({ status: 503, body: Buffer.from('no'), lines: [] }),
};

/** How a reply goes out, given its head without any framing and how much of its body is sent. */
const FRAMINGS = {
  length: (body, sent) => [`Content-Length: ${body.length}`, sent],
  chunks: (body, sent) => [
    'Transfer-Encoding: chunked',
    `${body.length.toString(16)}\r\n`,
    sent,
    sent.length === body.length ? '\r\n0\r\n\r\n' : '',
  ],
};

function planRun(seed, number) {
  const { pick, below, some } = dice('downloads', seed, number);
  const turn = (share) => ({
    share,
    isReplaced: below(3) === 0,
    manner: pick('by the book', pick(...Object.keys(MANNERS))),
  });
  const cut = () => turn((1 + below(98)) / 100);
  return {
    number,
    size: pick(3000, 3000, 200_000) + below(999),
    validator: pick('an ETag', 'a date', pick(...Object.keys(VALIDATORS))),
    framing: pick('length', 'length', 'chunks'),
    script: [cut(), ...some(2, cut), turn(1)],
    retries: pick(1, 9, 9, 9),
  };
}

function serverFor({ size, validator, framing, script }, record) {
  return http.createServer(({ headers, socket }) => {
    const { share = 1, isReplaced, manner = 'by the book' } = script[record.statuses.length] ?? {};
    // Every version has the same length, so that only its validator tells it from the others.
    if (isReplaced || record.versions.length === 0)
      record.versions.push(Buffer.from(filler(size, 'abcde'[record.versions.length])));
    const names = VALIDATORS[validator](record.versions.length);
    const from = Number(/^bytes=(\d+)-$/.exec(headers.range)?.[1] ?? 0);
    const isSameVersion = !headers['if-range'] || names.some((line) => line.endsWith(headers['if-range']));
    const ask = { file: record.versions.at(-1), names, from, isSameVersion };
    const { status, body, lines } = from > 0 ? MANNERS[manner](ask) : all(ask);
    record.statuses.push(status);
    if (from > 0) record.manners.push(manner);
    const [frame, ...pieces] = FRAMINGS[framing](body, body.subarray(0, Math.floor(body.length * share)));
    socket.end(Buffer.concat([head(status, ...lines, frame), ...pieces].map((piece) => Buffer.from(piece))));
  });
}

function* brokenPromises(run, { versions }, result, { saved, files }) {
  const { isGreen, outputs } = result;
  yield* ofAnyStep(result);
  if (!(isGreen ? versions : [Buffer.from(OLD_FILE)]).some((version) => version.equals(saved)))
    yield [FALSE_GREEN, `the file holds ${saved.length} bytes that are not one version`];
  const described = [outputs['status-code'], outputs.size, outputs.sha256].join();
  if (isGreen && described !== [200, saved.length, createHash('sha256').update(saved).digest('hex')].join())
    yield [FALSE_GREEN, `the outputs do not describe the file: ${described}`];
  if (!isGreen && run.retries >= run.script.length) yield [NEEDLESS_RED, outputs['error-message']];
  if (files.length > 1) yield [UNCLEAN_END, `it left ${files.join(', ')}`];
}

const CASES = {
  resumed: ({ isGreen, statuses }) => isGreen && statuses.at(-1) === 206,
  'resumed twice': ({ isGreen, statuses }) => isGreen && statuses.slice(-2).join() === '206,206',
  'begun again with a new version': ({ isGreen, versions, manners }) =>
    isGreen && versions.length > 1 && manners.length > 0,
  'given up, with the old file kept': ({ isGreen }) => !isGreen,
};

async function perform(run) {
  const record = { versions: [], statuses: [], manners: [] };
  const [servers, cwd] = [new Servers(), tempFolder()];
  const url = await servers.start(serverFor(run, record));
  writeFileSync(join(cwd, 'saved'), OLD_FILE);
  const inputs = { url, 'output-file': 'saved', retries: run.retries, 'retry-delay': '1ms', timeout: '2m' };
  const result = await performStep(run, { ...inputs, extract: 'size: size\nsha256: sha256' }, { cwd });
  servers.stop();
  const folder = { saved: readFileSync(join(cwd, 'saved')), files: readdirSync(cwd) };
  rmSync(cwd, { recursive: true });
  return {
    story: `with ${run.validator}, it was answered ${record.statuses.join(', ')} [${record.manners.join('; ')}]`,
    broken: [...brokenPromises(run, record, result, folder)],
    log: result.log,
    seen: {
      validators: [run.validator],
      'answers to a range': record.manners,
      cases: namesThatHold(CASES, { ...result, ...record }),
    },
  };
}

export const downloads = {
  planRun,
  perform,
  atOnce: 8,
  expected: {
    validators: Object.keys(VALIDATORS),
    'answers to a range': Object.keys(MANNERS),
    cases: Object.keys(CASES),
  },
};
