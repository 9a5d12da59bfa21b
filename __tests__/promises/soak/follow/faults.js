// What the front may do with one request: the baseline, the trigger or a probe.
//
// `reaches` says whether the service gets the request: `now`, `late` (after the front has given up on it) or not at all.
// `harm` is what it means for a trigger: `none`, `safe` to send again, of `unknown` fate, or else the step may fail.
// A fault that `stalls` never ends by itself, and `when` says in which runs and at which stage it can happen.
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { head, refusal, sized, WALLS, whole } from '../wire.js';

const textOf = ({ status, body, headers }) => whole(status, body, ...headers);
const says = (text) => (call) => call.socket.end(typeof text === 'function' ? text(call.reply, call) : text);
const resets = ({ socket }) => socket.resetAndDestroy();
const waits = () => {};

async function drips({ socket, reply }) {
  for (const piece of textOf(reply).match(/[^]{1,40}/g)) await sleep(1, socket.write(piece));
  socket.end();
}

function packed({ status, body, headers }) {
  const bytes = gzipSync(body);
  return Buffer.concat([Buffer.from(sized(status, bytes, ...headers, 'Content-Encoding: gzip')), bytes]);
}

function chunked({ status, body, headers }, end) {
  const chunk = body && `${body.length.toString(16)}\r\n${body}\r\n`;
  return head(status, ...headers, 'Transfer-Encoding: chunked') + chunk + end;
}

const forwards = (harm, act, more) => ({ reaches: 'now', harm, act, ...more });
const answers = (harm, act, more) => ({ harm, act, ...more });

export const FAULTS = {
  pass: forwards('none', says(textOf)),
  'delay the reply': forwards('none', (call) => sleep(30).then(() => says(textOf)(call))),
  'drip the reply': forwards('none', drips),
  'compress the reply': forwards('none', says(packed)),
  'send the reply in chunks': forwards(
    'none',
    says((reply) => chunked(reply, '0\r\n\r\n')),
  ),

  'limit with 429': answers('safe', says(refusal(429, 'Retry-After: 0.01'))),
  'limit with 503': answers('safe', says(refusal(503, 'Retry-After: 0'))),

  'drop the request': answers('unknown', resets),
  'sit on the request': answers('unknown', waits, { stalls: true }),
  'answer 502': answers('unknown', says(refusal(502))),
  'answer 504, and forward later': { reaches: 'late', harm: 'unknown', act: says(refusal(504)) },
  'forward, then reset': forwards('unknown', resets),
  'forward, then close': forwards('unknown', says('')),
  'forward, then stall': forwards('unknown', waits, { stalls: true }),
  'forward, then 408': forwards('unknown', says(refusal(408))),
  'forward, then 502': forwards('unknown', says(refusal(502))),
  'forward, then 524': forwards('unknown', says(refusal(524))),
  'forward, then 500': forwards(undefined, says(refusal(500))),
  'forward, then 503': forwards(undefined, says(refusal(503))),
  'cut the head': forwards(
    'unknown',
    says((reply) => textOf(reply).slice(0, 25)),
  ),
  'cut the reply': forwards(
    'unknown',
    says((reply) => textOf(reply).slice(0, -1)),
  ),
  'cut the chunks': forwards(
    'unknown',
    says((reply) => chunked(reply, '')),
  ),
  'garble the head': forwards('unknown', says('\x00\x01 SSH-2.0\r\n\r\n')),
  'garble the body': forwards(
    undefined,
    says((reply) => textOf({ ...reply, body: reply.body.replace('":', '"\x00') })),
  ),

  ...Object.fromEntries(Object.entries(WALLS).map(([name, text]) => [name, answers(undefined, says(text))])),
  'send to a login page': answers(
    undefined,
    says((_, { url }) => refusal(303, `Location: /login?rd=${encodeURIComponent(url)}`)),
    // A trigger by GET that ends on a sign-in page only gets a warning, as the root of a healthy app does.
    { when: (run, stage) => stage !== 'trigger' || run.inputs.method !== 'GET' },
  ),
  'answer 401': answers(undefined, says(refusal(401))),
  // As a router does while it knows no backend. Before the trigger, nothing tells this from a site that is new.
  'answer 404': answers(undefined, says(refusal(404)), { looksLikeNoRelease: true }),
  'show a maintenance page': answers(undefined, says(whole(200, '<html>Back soon</html>')), {
    when: (_, stage) => stage !== 'trigger',
  }),
  'answer from a cache': answers(
    undefined,
    says((_, { cached }) => (cached ? textOf(cached) : refusal(504))),
    {
      when: (_, stage) => stage === 'probe',
    },
  ),
};
