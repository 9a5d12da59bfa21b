import { createHash } from 'node:crypto';
import { planCriteria } from '../../src/checks/plan-criteria.ts';
import { inputsOf } from '../support/inputs.js';

export const CERTIFICATE = {
  subject: 'CN=app.example.com',
  issuer: 'C=US, O=Example CA',
  names: ['App.example.com', '127.0.0.1'],
  daysLeft: 30,
  fingerprint: Array(32).fill('AB').join(':'),
  tlsVersion: '1.3',
};

/** `body` is text, or a value that goes as JSON. */
export function factsOf({ body = '', timing, certificate, ...reply } = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return {
    timing: timing ?? { dns: 1, connect: 2, ttfb: 120.26, total: 1500 },
    certificate,
    reply: {
      status: 200,
      headers: [],
      url: 'https://app.example.com/health',
      size: Buffer.byteLength(text),
      sha256: createHash('sha256').update(text).digest('hex'),
      text: async () => text,
      ...reply,
    },
  };
}

/** Every variable of `env` is listed in expand-env. `options` are the other fields of `CheckInputs`. */
export async function plan(raw, env = {}, options = {}) {
  const inputs = inputsOf({ ...raw, 'expand-env': Object.keys(env).join() }, { env });
  return {
    criteria: await planCriteria(inputs, {
      expect: inputs.given('expect'),
      abortIf: inputs.given('abort-if'),
      extract: inputs.given('extract'),
      ...options,
    }),
    faults: inputs.faults,
    warnings: inputs.warnings,
  };
}

export async function findings(raw, reply, env) {
  const { criteria, faults } = await plan(raw, env);
  expect(faults).toEqual([]);
  return criteria.evaluate(factsOf(reply), new AbortController().signal);
}

export async function resultOf(raw, reply, env) {
  const { results } = await findings(raw, reply, env);
  expect(results).toHaveLength(1);
  return results[0];
}

export async function passes(check, reply, env) {
  return (await resultOf({ expect: check }, reply, env)).passed;
}
