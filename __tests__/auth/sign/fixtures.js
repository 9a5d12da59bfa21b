import { planSigner } from '../../../src/auth/sign/plan-signer.ts';
import { inputsOf } from '../../support/inputs.js';

export const KEY = 'whsec_bmV3LWtleS1vZi1leGFjdGx5LTMyLWJ5dGVzLWxvbmc=';
export const OTHER_KEY = 'whsec_b2xkLWtleS1vZi1leGFjdGx5LTMyLWJ5dGVzLWxvbmc=';

/** Text that a careless template or replacement would change. */
export const BODY = '{"note": "naïve 東京 🚀 $& $1 {body} {id} {timestamp} {hex}"}';

export const AWS_ENV = {
  AWS_ACCESS_KEY_ID: 'AKIDHOOKLINETEST',
  AWS_SECRET_ACCESS_KEY: 'a/made+up/secret/access/key',
};

export function addressOf(hostname, path = '/') {
  return { scheme: 'https', hostname, port: 443, host: hostname, path };
}

export async function plan(raw, { env, headers = [], addresses = [addressOf('example.test')] } = {}) {
  const inputs = inputsOf(raw, { env });
  return Object.assign(inputs, { signer: await planSigner(inputs, { headers, addresses }) });
}

/** Gives the body in small chunks that share one buffer, as a file does. */
function payloadOf(body) {
  const bytes = Buffer.from(body);
  return {
    length: bytes.length,
    *chunks() {
      const reused = Buffer.alloc(5);
      for (let at = 0; at < bytes.length; at += reused.length) {
        yield reused.subarray(0, bytes.copy(reused, 0, at));
      }
    },
  };
}

/** Plans and signs one request. `sent` has the signer's headers by lower-case name. */
export async function signed(raw, options = {}) {
  const { env, body, headers = [], address = addressOf('example.test'), addresses = [address] } = options;
  const { method = 'POST', deliveryId = 'delivery-1', now = Date.now() } = options;
  const { signer, faults } = await plan(raw, { env, headers, addresses });
  if (faults.length > 0) throw new Error(faults.join('\n'));
  const payload = body === undefined ? undefined : payloadOf(body);
  const all = [['Host', address.host], ...headers];
  const signature = await signer.sign({ method, address, headers: all, payload, deliveryId, now });
  const sent = Object.fromEntries(signature.headers.map(([name, value]) => [name.toLowerCase(), value]));
  return { ...signature, sent };
}
