// What the receiver may do with one connection. It is a sane receiver: once it has deployed, it never claims it has not.
//
// `at` is how much it takes first: nothing (`door`, `tunnel`, `connection`), the `head`, `half` the body or the `whole`.
// `harm` is what the sender should make of it: `none`, `safe` or `transient` (the retry words), else it may fail.
// `stalls` never ends by itself, and `when` says in which runs the fault can happen.
import { gzipSync } from 'node:zlib';
import { head, refusal, sized, WALLS } from '../wire.js';

const success = ({ reply }) => sized(200, reply) + reply;
const moved = (status, place) => refusal(status, `Location: ${place}`);

const says = (text) => (call) => call.socket.end(typeof text === 'function' ? text(call) : text);
const starts = (text) => (call) => call.socket.write(text(call));
const resets = (call) => call.reset();
const waits = () => {};

/** Writes `piece` until the sender hangs up, which it must do long before this count is reached. */
const repeats = (opening, piece, gap) => async (call) => {
  await call.write(opening);
  for (let count = 0; count < 5000 && (await call.write(piece)); count++) if (gap) await call.sleep(gap);
};

async function drips(call) {
  const text = success(call);
  for (let start = 0; start < 60; start += 6) await call.write(text.slice(start, start + 6), call.sleep(1));
  call.socket.end(text.slice(60));
}

const packed = (cut) => (call) => {
  const bytes = gzipSync(call.reply).subarray(0, cut);
  call.socket.end(Buffer.concat([Buffer.from(sized(200, bytes, 'Content-Encoding: gzip')), bytes]));
};

const overTls = ({ route }) => route.isTls;
const tunnelled = ({ route }) => route.via === 'SOCKS' || (route.via === 'proxy' && route.isTls);
const deploys = (harm, act, more) => ({ at: 'whole', deploys: true, harm, act, ...more });
const declines = (harm, act, more) => ({ at: 'whole', harm, act, ...more });

export const FAULTS = {
  accept: deploys('none', says(success)),

  'refuse the connection': { at: 'door', harm: 'safe', when: ({ route }) => !route.via },
  'refuse the tunnel': { at: 'tunnel', harm: 'safe', act: says((call) => call.refusal), when: tunnelled },
  'reset the tunnel': { at: 'tunnel', harm: 'safe', act: resets, when: tunnelled },
  'stall the tunnel': { at: 'tunnel', harm: 'safe', act: waits, stalls: true, when: tunnelled },
  'reset before the handshake': { at: 'connection', harm: 'safe', act: resets, when: overTls },
  'close before the handshake': { at: 'connection', harm: 'safe', act: says(''), when: overTls },
  'stall before the handshake': { at: 'connection', harm: 'safe', act: waits, stalls: true, when: overTls },
  'reset before the request': { at: 'connection', harm: 'transient', act: resets },

  'reset before the body': { at: 'head', harm: 'transient', act: resets },
  'stall before the body': { at: 'head', harm: 'transient', act: waits, stalls: true },
  'refuse before the body': { at: 'head', act: says(refusal(413)) },
  'reset during the body': { at: 'half', harm: 'transient', act: resets },
  'stall during the body': { at: 'half', harm: 'transient', act: waits, stalls: true },
  'reset after the body': declines('transient', resets),
  'stall after the body': declines('transient', waits, { stalls: true }),

  'answer 200, then read and deploy': deploys('none', waits, { first: starts(success) }),
  'answer 303, then read and deploy': deploys('none', waits, {
    first: starts(({ reply }) => sized(303, reply, 'Location: /done') + reply),
  }),
  // A body that fits the sockets' buffers has left the sender for good, and then the 200 is simply a lie.
  'answer 200 and drop the body': {
    at: 'head',
    act: (call) => call.write(success(call)).then(() => call.sleep(20).then(call.reset)),
    when: ({ bodyKind }) => bodyKind === 'huge file',
  },

  'deploy, then reset': deploys('transient', resets),
  'deploy, then close': deploys('transient', says('')),
  'deploy, then stall': deploys('transient', waits, { stalls: true }),
  'deploy, then 408': deploys('transient', says(refusal(408))),
  'deploy, then 500': deploys('transient', says(refusal(500, 'Retry-After: 0'))),
  'deploy, then 503': deploys('transient', says(refusal(503))),
  'deploy, then 504': deploys('transient', says(refusal(504))),

  'drip the reply': deploys('none', drips),
  'compress the reply': deploys('none', packed()),
  'send 1xx first': deploys(
    'none',
    says((call) => head(100) + head(103, 'Link: </a>') + success(call)),
  ),
  'cut the head': deploys('transient', says('HTTP/1.1 200 OK\r\nContent-Le')),
  'cut the reply': deploys(
    'transient',
    says((call) => success(call).slice(0, -1)),
  ),
  'cut the chunks': deploys('transient', says(`${head(200, 'Transfer-Encoding: chunked')}2\r\nok\r\n`)),
  'cut the compressed reply': deploys(undefined, packed(-12)),
  'garble the head': deploys(undefined, says('\x00\x01 SSH-2.0\r\n\r\n')),
  'garble the chunks': deploys(undefined, says(`${head(200, 'Transfer-Encoding: chunked')}zz\r\n`)),
  'give two lengths': deploys(undefined, says(`${sized(200, 'ok', 'Content-Length: 1')}ok`)),
  'switch protocols': deploys(undefined, says(head(101, 'Connection: Upgrade', 'Upgrade: other'))),
  'send endless headers': deploys(undefined, repeats('HTTP/1.1 200 OK\r\n', `X: ${'x'.repeat(9000)}\r\n`)),
  'send an endless body': deploys(undefined, repeats(head(200), 'x'.repeat(65_536))),
  'drip an endless body': deploys('transient', repeats(head(200), 'x', 50), { stalls: true }),
  'send endless 1xx': deploys('transient', repeats('', head(102), 50), { stalls: true }),

  'move with 301': declines('none', says(moved(301, '/moved'))),
  'move with 307': declines('none', says(moved(307, 'moved?again'))),
  'move with 308': declines('none', says(moved(308, '/moved'))),
  'move to a stranger': declines(
    undefined,
    says((call) => moved(307, call.stranger)),
  ),
  'move to no URL': declines(undefined, says(moved(308, 'file:///hook'))),
  'move without a place': declines(undefined, says(refusal(301))),
  // With post-302 the user has said that this receiver means success by a 302.
  'send to a login page': declines(
    undefined,
    says((call) => moved(302, call.stranger)),
    { when: ({ inputs }) => !inputs['post-302'] },
  ),
  'deploy, then 302': deploys(undefined, says(moved(302, '/done'))),
  'deploy, then 303': deploys('none', says(moved(303, '/done'))),
  'deploy, then 303 to itself': deploys(
    'none',
    says((call) => moved(303, call.path)),
  ),
  'deploy, then 303 to a stranger': deploys(
    'none',
    says((call) => moved(303, call.stranger)),
  ),
  'deploy, then 303 to no URL': deploys(undefined, says(moved(303, 'http://['))),

  ...Object.fromEntries(Object.entries(WALLS).map(([name, text]) => [name, declines(undefined, says(text))])),
  'send to its own login page': declines(
    undefined,
    says((call) => moved(303, `/login?rd=${encodeURIComponent(call.path)}`)),
  ),
  "send to a stranger's sign-in form": declines(
    undefined,
    says((call) => moved(303, `${call.stranger.replace('127.0.0.1', 'localhost')}/sign-in`)),
    // Only this route reaches the stranger under another host's name.
    { when: ({ route }) => route.name === 'direct' },
  ),

  // Once the whole request has left, the sender cannot tell this from "deploy, then 408".
  'answer 408': declines('transient', says(refusal(408))),
  'answer 425': declines('safe', says(refusal(425))),
  'limit with 429': declines('safe', says(refusal(429, 'Retry-After: 0.02'))),
  'limit with 503': declines('safe', says(refusal(503, 'Retry-After: 0'))),
  'limit with 403': declines('safe', says(refusal(403, 'X-RateLimit-Remaining: 0', 'X-RateLimit-Reset: 0'))),
  'limit for a day': declines(undefined, says(refusal(429, 'Retry-After: 86400')), {
    when: ({ inputs }) => !inputs.wait,
  }),
  'answer 400': declines(undefined, says(refusal(400))),
};
