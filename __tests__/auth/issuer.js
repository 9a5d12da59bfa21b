import { serve } from '../support/servers.js';

export const REQUEST_TOKEN = 'the-runners-request-token';

function jwt(number, lifetime) {
  const claims = { jti: number, exp: Math.floor(Date.now() / 1000) + lifetime };
  const parts = [JSON.stringify({ alg: 'RS256' }), JSON.stringify(claims), `signature ${number}`];
  return parts.map((part) => Buffer.from(part).toString('base64url')).join('.');
}

/** Stands in for the runner's token service. By default each token lasts five minutes; `mint` makes other tokens. */
export async function startIssuer({ answer, lifetimes = [], mint, tls } = {}) {
  const tokens = [];
  const issue = (request) => {
    tokens.push(mint?.(request) ?? jwt(request.number, lifetimes[request.number - 1] ?? 300));
    return { body: { value: tokens.at(-1) } };
  };
  const server = await serve(answer ? answer(issue) : issue, { tls });
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${server.url}/token?api-version=2.0`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: REQUEST_TOKEN,
  };
  return { requests: server.requests, port: server.port, tokens, env };
}
