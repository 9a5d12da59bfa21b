import fc from 'fast-check';
import { planStep } from '../../src/step/plan-step.ts';
import { Failure } from '../../src/support/failure.ts';
import { inputsOf } from '../support/inputs.js';
import { holds, textOf } from '../support/property.js';

const STEP = {
  url: 'https://api.test/deploys',
  method: 'POST',
  extract: 'id: $.id',
  wait: '1m',
  'wait-until': 'status == 200',
};
const value = textOf(
  '.',
  '..',
  '/',
  '//',
  '\\',
  '%2e',
  '?',
  '#',
  '@',
  ':',
  '{id}',
  '${A}',
  'https://',
  'api.test',
  'evil.test',
  '\n',
  ' ',
);

async function plan(line) {
  const inputs = inputsOf({ ...STEP, 'wait-url': line });
  const { follow } = await planStep(inputs, { tempFolder: '.', isLog: () => false });
  return { urls: follow?.urls, faults: inputs.faults };
}

/** Undefined if the value is refused. */
function addressFor(url, id) {
  try {
    return url.targetsAfter({ findings: { extracted: new Map([['id', id]]) } })[0].address;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  }
}

test('any text is a list of URLs or an input fault', async () => {
  const line = textOf(
    'location',
    '/',
    '{',
    '}',
    '{id}',
    '{x}',
    '$',
    'https://',
    'tcp://',
    'a.test',
    ':',
    '?',
    '- ',
    ' #',
    '\r\n',
  );
  const property = fc.asyncProperty(line, async (text) => {
    const { urls, faults } = await plan(text);
    expect(faults.length > 0 || urls.length > 0).toBe(true);
  });
  await holds(property);
});

test("a server's value in a path stays one segment", async () => {
  const [url] = (await plan('/deploys/{id}/state')).urls;
  expect(addressFor(url, 'a/b').path).toBe('/deploys/a%2Fb/state');
  holds(
    fc.property(value, (id) => {
      const address = addressFor(url, id);
      if (!address) return;
      const [, segment] = /^\/deploys\/([^/?#]+)\/state$/.exec(address.path);
      expect([address.host, decodeURIComponent(segment)]).toEqual(['api.test', id.toWellFormed()]);
    }),
  );
});

test.each(['{id}', '{id}/state', 'https://{id}/state'])(
  "no value in %s leads away from the trigger's origin",
  async (line) => {
    const [url] = (await plan(line)).urls;
    holds(fc.property(value, (id) => ['api.test', undefined].includes(addressFor(url, id)?.host)));
  },
);

test.each(['\ufeff/d/{id}', '/d/{ID}\r\n', '# the deploy\r\n- /d/{id} # its state\r\n'])(
  '%j is read as /d/{id}',
  async (line) => {
    const { urls, faults } = await plan(line);
    expect([faults, urls.map((url) => addressFor(url, '7').path)]).toEqual([[], ['/d/7']]);
  },
);
