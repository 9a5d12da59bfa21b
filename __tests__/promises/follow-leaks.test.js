// The secrets of a step that follows its trigger: those of the probe, and those that the trigger's reply brings.
import { serve } from '../support/servers.js';
import { ALL_ENCODINGS, echo, LEVELS } from './leaks/echo.js';
import { leaksIn } from './leaks/encodings.js';
import { ENTRIES, obeyedIn } from './leaks/entries.js';
import { Planted } from './leaks/planted.js';

const placeIn = ({ plant }, whose) => `/status/${plant(`${whose} path`)}?key=${plant(`${whose} query`)}`;
const typedUrl = (planted, origin) => ({
  'wait-url': `${origin.replace('//', `//ci:${planted.plant('wait-url password')}@`)}${placeIn(planted, 'wait-url')}`,
  'wait-until': '$.builtAt changes\nheader X-Echo changes\nurl == ok',
});

/** Each way gives the step's `inputs`, the trigger's `reply`, and the error `kind` if the probes do not decide it. */
const WAYS = {
  'a typed URL, with a baseline': (planted, origin) => ({ inputs: typedUrl(planted, origin) }),
  'a typed path': (planted) => ({ inputs: { 'wait-url': placeIn(planted, 'wait-url') } }),
  'the Location of the reply': (planted) => ({
    inputs: { 'wait-url': 'location' },
    reply: { status: 202, headers: { Location: placeIn(planted, 'supplied') } },
  }),
  'its Operation-Location': (planted) => ({
    inputs: { 'wait-url': 'location' },
    reply: { status: 202, headers: { 'Operation-Location': placeIn(planted, 'supplied') } },
  }),
  "a masked URL in the reply's body": (planted, origin) => ({
    inputs: { extract: 'next: $.next', mask: 'next', 'wait-url': '{next}' },
    reply: { body: { next: origin + placeIn(planted, 'supplied') } },
  }),
  'a masked id': ({ plant }) => ({
    inputs: { extract: 'id: $.id', mask: 'id', 'wait-url': '/status/{id}' },
    reply: { body: { id: plant('id', '/?ä') } },
  }),
  'a Location on another origin': (planted) => ({
    inputs: { 'wait-url': 'location' },
    reply: { status: 202, headers: { Location: `http://127.0.0.1:1${placeIn(planted, 'supplied')}` } },
    kind: 'redirect',
  }),
};

async function follow(entry, way, turn, more) {
  const planted = new Planted();
  const { plant } = planted;
  const server = await serve((request) => {
    if (request.method === 'POST') return reply;
    echo(planted, request, ALL_ENCODINGS[(turn + request.number) % ALL_ENCODINGS.length], { status: 200 });
    request.socket.end();
  });
  const { inputs, reply = {}, kind = 'aborted' } = WAYS[way](planted, server.url);
  const step = {
    url: `${server.url}/hooks/${plant('path')}`,
    method: 'POST',
    'bearer-token': plant('bearer-token'),
    wait: '1m',
    'wait-until': 'body == ok\nheader X-Echo == ok\nurl == ok',
    'wait-headers': `X-Api-Key: ${plant('wait-headers', '/+"<ä&%')}\nCookie: sid=${plant('probe cookie')}`,
    'abort-if': 'body contains Echo',
    summary: 'always',
    ...inputs,
    ...more,
  };
  const result = await ENTRIES[entry](step, {
    secrets: [step.url, step['wait-url']].filter((url) => url.includes('/')),
  });
  expect(leaksIn(result.printed, planted.markers)).toEqual([]);
  expect(obeyedIn(result)).toEqual([]);
  return { ...result, kind };
}

describe.each(Object.keys(ENTRIES))('the %s', (entry) => {
  test.each(Object.keys(WAYS))('prints no secret when it follows %s, at any log level', async (way) => {
    const first = Object.keys(WAYS).indexOf(way) * LEVELS.length;
    const runs = await Promise.all(LEVELS.map((log, index) => follow(entry, way, first + index, { log })));
    for (const { outputs, kind } of runs)
      expect(outputs).toMatchObject({ 'error-kind': kind, delivered: 'yes' });
  });

  test("prints no secret of the probe's in a dry run", async () => {
    const { log } = await follow(entry, 'a typed URL, with a baseline', 0, { 'dry-run': true });
    expect(log).toContain('> X-Api-Key: ***');
  });
});
