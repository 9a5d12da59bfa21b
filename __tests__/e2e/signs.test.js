import { runAction, runCli } from '../support/run.js';
import { inTurn, serve } from '../support/servers.js';

const html = (body, status = 200) => ({ status, headers: { 'Content-Type': 'text/html' }, body });
const to = (status, Location) => ({ status, headers: { Location } });
const SIGN_IN = html('<html><form><input id="p" type="password" name="p"></form></html>');
const WAF = { status: 202, headers: { 'x-amzn-waf-action': 'challenge' }, body: 'wait' };
const POST = { method: 'POST' };
const GATE = { wait: '30s', 'wait-interval': '10ms' };

async function step(inputs, ...replies) {
  const { url, requests } = await serve(inTurn(...replies));
  const run = await runAction({ url: `${url}/hooks/go?ref=main`, ...inputs });
  return { ...run, requests, kind: run.outputs['error-kind'] };
}

const back =
  (status, encode) =>
  ({ headers, url }) =>
    to(status, `/login?${encode(`http://${headers.host}`, url)}`);
const whole = (origin, path) => `rd=${encodeURIComponent(origin + path)}`;

test.each([
  ['a challenge of AWS WAF', POST, [WAF], /AWS WAF/],
  ['one whose status is expected', { ...POST, 'expect-status': 202 }, [WAF], /AWS WAF/],
  ['one that meets the expect', { expect: 'body contains wait' }, [WAF], /AWS WAF/],
  [
    'a challenge of Cloudflare',
    { 'expect-status': 403 },
    [{ status: 403, headers: { 'cf-mitigated': 'challenge' } }],
    /Cloudflare/,
  ],
  ['a 203 with HTML', { 'expect-status': '2xx' }, [html('<title>Sign In</title>', 203)], /sign-in page/],
  ['a 303 that names its own URL', POST, [back(303, whole), {}], /login wall/],
  ['a 307 that names its own URL', POST, [back(307, whole), {}], /login wall/],
  ['a redirect that names its path', POST, [back(303, () => 'next=/hooks/go'), {}], /login wall/],
  ['one with a nonce before it', POST, [back(303, () => 'state=n0nce%3A%2Fhooks%2Fgo'), {}], /login wall/],
  ['one after the POST was moved', POST, [to(308, '/moved/'), back(303, whole), {}], /login wall/],
  [
    'one that a range of statuses lets through',
    { ...POST, 'expect-status': '200-399' },
    [back(303, whole)],
    /login wall/,
  ],
  ['unsatisfied rules', POST, [{ body: 'Hook rules were not satisfied.' }], /trigger-rule/],
])('%s is blocked, and the request is not repeated', async (_, inputs, replies, words) => {
  const { code, kind, outputs, errors, requests } = await step(inputs, ...replies);
  expect([code, kind, outputs.delivered, requests.length]).toEqual([1, 'blocked', 'no', replies.length]);
  expect(errors).toEqual([expect.stringMatching(words)]);
});

test('a sign-in page on another host blocks a POST, unless that origin is trusted', async () => {
  const other = (await serve(() => SIGN_IN)).url.replace('127.0.0.1', 'localhost');
  expect((await step(POST, to(303, other))).kind).toBe('blocked');
  expect((await step(POST, to(303, '/done'), to(303, other))).outputs.delivered).toBe('maybe');
  const trusted = await step({ ...POST, 'trusted-origins': other }, to(303, other));
  expect([trusted.code, trusted.warnings]).toEqual([0, [expect.stringContaining('sign-in page')]]);
});

test('with a status that fails anyway, only the advice changes', async () => {
  const challenged = await step(
    { 'bearer-token': 'a-token' },
    { status: 403, headers: { 'cf-mitigated': 'challenge' } },
  );
  expect([challenged.kind, challenged.errors]).toEqual(['status', [expect.stringContaining('Cloudflare')]]);
  expect(challenged.errors[0]).not.toContain('Check the credentials');
  const walled = await step(POST, back(302, whole));
  expect([walled.kind, walled.errors]).toEqual(['status', [expect.stringContaining('lacks credentials')]]);
});

test('the command exits with 1', async () => {
  expect((await runCli([(await serve(() => WAF)).url])).code).toBe(1);
});

test.each([
  ['a challenge under fail-on-status: false', { 'fail-on-status': false }, [WAF], 'AWS WAF'],
  [
    'a gate on a sign-in page',
    GATE,
    [to(303, '/user/login?redirect_to=%2Fhooks%2Fgo'), SIGN_IN],
    'sign-in page',
  ],
  ['ok: false', POST, [{ body: { ok: false } }], 'expect: $.ok == true'],
  ['success: false', POST, [{ body: { success: false } }], 'expect: $.success == true'],
  ['a list of errors', POST, [{ body: { errors: [{}] } }], 'expect: $.errors count == 0'],
])('%s passes with a warning', async (_, inputs, replies, words) => {
  const { code, warnings } = await step(inputs, ...replies);
  expect([code, warnings]).toEqual([0, [expect.stringContaining(words)]]);
});

test.each([
  ['a 203 with JSON', {}, [{ status: 203, body: {} }]],
  ['a 203 that is asked for', { 'expect-status': 203 }, [html('<p>', 203)]],
  ['a 303 to the result', POST, [to(303, '/hooks/go/7?from=/hooks/go/6&home=/'), {}]],
  ['a wall that is asked for', { ...POST, 'expect-status': 303 }, [back(303, whole)]],
  ['a wall that an expect judges', { ...POST, expect: 'url contains /login' }, [back(303, whole), SIGN_IN]],
  ['a sign-in page that is asked for', {}, [SIGN_IN]],
  ['no errors', POST, [{ body: { errors: [], data: { ok: false } } }]],
  ['ok: false that an expect judges', { expect: '$.ok == false' }, [{ body: { ok: false } }]],
  ['a 202 outside a gate', {}, [to(202, '/x')]],
  ['a 202 that a gate asks for', { ...GATE, 'expect-status': 202 }, [to(202, '/x')]],
])('%s passes in silence', async (_, inputs, replies) => {
  const { code, warnings, requests } = await step(inputs, ...replies);
  expect([code, warnings, requests.length]).toEqual([0, [], replies.length]);
});

test('a gate takes a challenge and an unfinished 202 as "not yet"', async () => {
  const { code, requests } = await step(
    GATE,
    WAF,
    to(202, '/x'),
    { status: 202, headers: { 'Retry-After': 0 } },
    {},
  );
  expect([code, requests.length]).toEqual([0, 4]);
  expect((await step({ ...GATE, ...POST }, WAF, {})).code).toBe(0);
  const walled = await step({ ...GATE, ...POST }, back(303, whole), {});
  expect([walled.kind, walled.requests.length]).toEqual(['blocked', 2]);
});

test.each([
  ['yes', {}, [{}]],
  ['yes', { expect: '$.id exists' }, [{ body: {} }]],
  ['yes', { 'expect-status': 409 }, [{ status: 409 }]],
  ['no', {}, [{ status: 422 }]],
  ['no', { expect: 'status == 200' }, [{ status: 401 }]],
  ['no', { url: 'http://127.0.0.1:1', retries: 0 }, [{}]],
  ['no', { timeout: 'soon' }, [{}]],
  ['no', { 'dry-run': true }, [{}]],
  ['no', { expect: 'status == 204 || $.a == 1' }, [{ status: 401 }]],
  ['no', { 'fail-on-status': false }, [{ status: 401 }]],
  ['maybe', {}, [back(303, whole), { body: { id: 7 } }]],
  ['no', {}, [back(303, whole), to(302, '/sign-in'), {}]],
  ['maybe', {}, [to(303, '/hooks/go?ref=main'), back(302, whole), {}]],
  ['maybe', {}, [to(303, '/hooks/go'), back(302, whole), {}]],
  ['maybe', {}, [{ status: 408 }]],
  ['maybe', {}, [{ status: 502 }]],
  ['maybe', {}, [(_, response) => void response.destroy()]],
  ['maybe', {}, [to(303, '/result'), { status: 404 }]],
  ['maybe', { 'retry-on': 'transient', 'retry-delay': 0 }, [{ status: 504 }, { status: 409 }]],
])('delivered is %s for a POST with %j', async (delivered, inputs, replies) => {
  expect((await step({ ...POST, ...inputs }, ...replies)).outputs.delivered).toBe(delivered);
});
