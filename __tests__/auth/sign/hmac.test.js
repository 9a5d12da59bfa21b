import { createHmac } from 'node:crypto';
import { BODY, KEY, OTHER_KEY, signed } from './fixtures.js';
import { JUDGES } from './judges.js';

const hmac = (algorithm, text, encoding = 'hex') => createHmac(algorithm, KEY).update(text).digest(encoding);

describe('published vectors', () => {
  test("GitHub's", async () => {
    const raw = { sign: 'github', 'sign-secret': "It's a Secret to Everybody" };
    const { sent } = await signed(raw, { body: 'Hello, World!' });
    expect(sent['x-hub-signature-256']).toBe(
      'sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17',
    );
  });

  test.each(['whsec_', ''])('that of Standard Webhooks, with the prefix "%s"', async (prefix) => {
    const raw = { sign: 'standard-webhooks', 'sign-secret': `${prefix}MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw` };
    const deliveryId = 'msg_p5jXN8AQM9LWM0D4loKWxJek';
    const { sent } = await signed(raw, { body: '{"test": 2432232314}', deliveryId, now: 1614265330_999 });
    expect(sent).toEqual({
      'webhook-id': deliveryId,
      'webhook-timestamp': '1614265330',
      'webhook-signature': 'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=',
    });
  });
});

describe.each(Object.entries(JUDGES))("%s's own verifier", (sign, accepts) => {
  test('accepts the signature, but not with a wrong key or a changed body', async () => {
    const { sent: headers } = await signed({ sign, 'sign-secret': KEY }, { body: BODY });
    expect(await accepts(KEY, { headers, body: BODY })).toBe(true);
    expect(await accepts(OTHER_KEY, { headers, body: BODY })).toBe(false);
    expect(await accepts(KEY, { headers, body: `${BODY} ` })).toBe(false);
  });

  test('accepts it when the inputs are typed loosely', async () => {
    const raw = { sign: ` ${sign.toUpperCase()}\n`, 'sign-secret': `\ufeff${KEY} \r\n\r\n` };
    const { sent: headers } = await signed(raw, { body: BODY });
    expect(await accepts(KEY, { headers, body: BODY })).toBe(true);
  });
});

test.each(['standard-webhooks', 'stripe'])('%s signs with each key of a rotation', async (sign) => {
  const { sent: headers } = await signed(
    { sign, 'sign-secret': `${KEY}\r\n\r\n${OTHER_KEY}` },
    { body: BODY },
  );
  const verdicts = [KEY, OTHER_KEY, 'whsec_dGhpcmQta2V5'].map((key) =>
    JUDGES[sign](key, { headers, body: BODY }),
  );
  expect(await Promise.all(verdicts)).toEqual([true, true, false]);
});

describe('github', () => {
  const raw = { sign: 'github', 'sign-secret': KEY };

  test("also sends SHA-1, the delivery id and the workflow's event, and declares both signatures", async () => {
    const { headers, secrets } = await signed(raw, { body: BODY, env: { GITHUB_EVENT_NAME: 'release' } });
    expect(headers).toEqual([
      ['X-Hub-Signature-256', `sha256=${hmac('sha256', BODY)}`],
      ['X-Hub-Signature', `sha1=${hmac('sha1', BODY)}`],
      ['X-GitHub-Delivery', 'delivery-1'],
      ['X-GitHub-Event', 'release'],
    ]);
    expect(secrets).toEqual(expect.arrayContaining([hmac('sha256', BODY), hmac('sha1', BODY)]));
  });

  test('names an event outside a workflow too', async () => {
    expect((await signed(raw)).sent['x-github-event']).toBe('workflow_dispatch');
  });

  test("leaves the event and the delivery to the user's headers", async () => {
    const headers = Object.entries({ 'x-github-event': 'push', 'X-GITHUB-DELIVERY': '7' });
    const { sent } = await signed(raw, { headers });
    expect(Object.keys(sent)).toEqual(['x-hub-signature-256', 'x-hub-signature']);
  });
});

describe('hmac-*', () => {
  const raw = { sign: 'hmac-sha256', 'sign-secret': KEY };

  test.each(['sha1', 'sha256', 'sha512'])('%s goes in X-Signature by default', async (algorithm) => {
    const { headers } = await signed({ ...raw, sign: `hmac-${algorithm}` }, { body: BODY });
    expect(headers).toEqual([['X-Signature', `${algorithm}=${hmac(algorithm, BODY)}`]]);
  });

  test('signs no body as an empty one', async () => {
    expect((await signed(raw)).sent['x-signature']).toBe(`sha256=${hmac('sha256', '')}`);
  });

  test('signs bytes that are not text', async () => {
    const body = Buffer.from([0xff, 0, 0xfe, 0x0d, 0x0a, 0x80, 0xc3]);
    expect((await signed(raw, { body })).sent['x-signature']).toBe(`sha256=${hmac('sha256', body)}`);
  });

  test('fills each template once, whatever the id and the body hold', async () => {
    const deliveryId = '$& {body} {hex}';
    const templates = {
      'sign-content': '{"at": {Timestamp}}\n{body}|{id}',
      'sign-headers': 'X-Sig: t={timestamp}; {BASE64}\nX-Id={id}\nX-Version: 2',
    };
    const { headers } = await signed({ ...raw, ...templates }, { body: BODY, deliveryId, now: 5000 });
    expect(headers).toEqual([
      ['X-Sig', `t=5; ${hmac('sha256', `{"at": 5}\n${BODY}|${deliveryId}`, 'base64')}`],
      ['X-Id', deliveryId],
      ['X-Version', '2'],
    ]);
  });
});
