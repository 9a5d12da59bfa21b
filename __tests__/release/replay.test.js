import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { play } from './replay/play.js';
import { STEPS } from './replay/steps.js';

const recording = JSON.parse(readFileSync(new URL('replay/recording.json', import.meta.url), 'utf8'));

/** Steps whose released result was wrong, each with the right one. */
const failing = (kind) => ({ code: 1, outputs: { ok: 'false', 'error-kind': kind } });
const CORRECTED = {
  'a saved archive': { code: 0, files: { 't.tar.gz': gzipSync('packed').toString('latin1') } },
  'a misspelt check': { ...failing('input'), requests: [] },
  'a challenge of a firewall': failing('blocked'),
  'a sign-in page with 203': failing('blocked'),
  'a POST answered 408': { ...failing('status'), requests: recording['a POST answered 500'].requests },
};

test('the recording holds every step', () => {
  expect(Object.keys(recording)).toEqual(Object.keys(STEPS));
  expect(Object.keys(STEPS)).toEqual(expect.arrayContaining(Object.keys(CORRECTED)));
});

test.concurrent.each(Object.keys(STEPS))('%s', async (name) => {
  const played = await play(STEPS[name]);
  if (name in CORRECTED) expect(recording[name]).not.toMatchObject(CORRECTED[name]);
  // A later release may add outputs, but not requests or files.
  expect(played).toMatchObject(CORRECTED[name] ?? recording[name]);
  expect(Object.keys(played.files)).toEqual(Object.keys(recording[name].files));
});
