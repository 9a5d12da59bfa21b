import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { now } from '../support/clock.ts';
import { Inputs, type RawInputs, type Surroundings } from '../inputs/inputs.ts';
import type { Header } from '../request/headers.ts';
import { planVerifier } from '../auth/sign/verify.ts';

export interface Receiver {
  readonly origin: string;
  readonly deploys: () => number;
  readonly close: () => void;
}

/** The same commit is deployed again, so only the build's number tells the two releases apart. */
export const COMMIT = '9fceb02';

type Answer = readonly [status: number, body: object];

/** A platform in small: busy at first, then it verifies the hook and rolls out a release through a short outage. */
export async function startReceiver(signing: RawInputs, surroundings: Surroundings): Promise<Receiver> {
  const verify = planVerifier(new Inputs(signing, surroundings, { mask: () => {}, hide: () => {} }));
  let [hooks, deploys, deployedAt] = [0, 0, Infinity];

  async function hook(request: IncomingMessage): Promise<Answer> {
    if (++hooks === 1) return [503, { error: 'busy' }];
    const headers = Object.entries(request.headers).map(([name, value]): Header => [name, String(value)]);
    const problem = verify ? await verify({ headers, chunks: request, now: Date.now() }) : 'no key';
    if (problem) return [401, { error: problem }];
    [deploys, deployedAt] = [deploys + 1, now()];
    return [202, { queued: true }];
  }

  function version(): Answer {
    const age = now() - deployedAt;
    if (age < 600) return [200, { commit: COMMIT, build: 41 }];
    return age < 1200 ? [502, { error: 'restarting' }] : [200, { commit: COMMIT, build: 41 + deploys }];
  }

  const server = createServer((request, response) => {
    void Promise.resolve(request.method === 'POST' ? hook(request) : version()).then(([status, body]) => {
      response.writeHead(status, {
        'Content-Type': 'application/json',
        ...(status === 503 && { 'Retry-After': '1' }),
      });
      response.end(JSON.stringify(body));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { origin, deploys: () => deploys, close: () => server.close() };
}
