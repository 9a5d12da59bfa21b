// The receivers' own verifiers. Each takes a key and a request ({ headers, body }) and says whether it is genuine.
import { Sha256 } from '@aws-crypto/sha256-js';
import { verify as verifyGitHub } from '@octokit/webhooks-methods';
import slack from '@slack/bolt/dist/receivers/verify-request.js';
import { SignatureV4 } from '@smithy/signature-v4';
import { Webhook } from 'standardwebhooks';
import Stripe from 'stripe';

async function passes(check) {
  try {
    await check();
    return true;
  } catch (error) {
    if (/No (matching )?signatures? found/.test(error.message)) return false;
    throw error;
  }
}

export const JUDGES = {
  github: (key, { headers, body }) => verifyGitHub(key, String(body), headers['x-hub-signature-256']),
  'standard-webhooks': (key, { headers, body }) =>
    passes(() => new Webhook(key).verify(body, headers, { jsonParse: false })),
  stripe: (key, { headers, body }) =>
    passes(() => Stripe.webhooks.signature.verifyHeaderAsync(body, headers['stripe-signature'], key, 300)),
  slack: async (key, { headers, body }) =>
    slack.isValidSlackRequest({ signingSecret: key, headers, body: String(body) }),
};

/** Signs the request again with the AWS SDK's signer, as a service does, over the headers that it lists. */
export async function awsAccepts(env, { service, region }, { method, url, headers, body }) {
  const names = /SignedHeaders=([^,]+)/.exec(headers.authorization)[1].split(';');
  const [, path, search] = /^([^?]*)(.*)$/.exec(url);
  const parameters = new URLSearchParams(search);
  const query = Object.fromEntries([...parameters.keys()].map((name) => [name, parameters.getAll(name)]));
  const hash = new Sha256();
  hash.update(body ?? '');
  const listed = Object.fromEntries(names.map((name) => [name, headers[name]]));
  listed['x-amz-content-sha256'] = Buffer.from(await hash.digest()).toString('hex');
  const signer = new SignatureV4({
    service,
    region,
    sha256: Sha256,
    uriEscapePath: service !== 's3',
    credentials: {
      accessKeyId: env.AWS_ACCESS_KEY_ID,
      secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
      sessionToken: env.AWS_SESSION_TOKEN,
    },
  });
  const signingDate = headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:');
  const again = await signer.sign(
    { method, path, query, headers: listed },
    { signingDate, signableHeaders: new Set(names) },
  );
  return names.includes('host') && again.headers.authorization === headers.authorization;
}
