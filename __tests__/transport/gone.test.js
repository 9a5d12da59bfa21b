import dns from 'node:dns';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { parseUrl } from '../../src/request/address.ts';
import { connect } from '../../src/transport/connect.ts';
import { isGone } from '../../src/transport/gone.ts';
import { planNetwork } from '../../src/transport/network.ts';
import { Trace } from '../../src/transport/trace.ts';
import { tryAddresses } from '../../src/transport/try-addresses.ts';
import { tempFolder } from '../support/cleanup.js';
import { inputsOf } from '../support/inputs.js';
import { freePort } from '../support/servers.js';

async function isGoneAt(url, raw = {}) {
  const { address } = parseUrl(url, 'The URL');
  const network = await planNetwork(inputsOf(raw), [address]);
  const context = { network, trace: new Trace(), signal: new AbortController().signal };
  return connect(context, address, false).catch(isGone);
}

afterEach(() => jest.restoreAllMocks());

test('a port that refuses is gone, but not that of a proxy', async () => {
  const port = await freePort();
  expect(await isGoneAt(`tcp://localhost:${port}`)).toBe(true);
  for (const scheme of ['http', 'socks5'])
    expect(await isGoneAt(`tcp://localhost:${port}`, { proxy: `${scheme}://127.0.0.1:${port}` })).toBe(false);
});

test('a socket that is missing is gone', async () => {
  const path = process.platform === 'win32' ? '//./pipe/hookline-none' : join(tempFolder(), 'none');
  expect(await isGoneAt('http://localhost', { 'unix-socket': path })).toBe(true);
});

test.each([
  ['ENOTFOUND', {}, true],
  ['EAI_AGAIN', {}, false],
  ['ENOTFOUND', { proxy: 'socks5://127.0.0.1' }, false],
  ['ENOTFOUND', { proxy: 'http://proxy.test' }, false],
])('a lookup that ends in %s, with %j: %s', async (code, raw, expected) => {
  jest.spyOn(dns, 'lookup').mockImplementation((_name, _options, answer) => answer({ code }));
  expect(await isGoneAt('http://app.test', raw)).toBe(expected);
});

// Loopback cannot lack a route or drop a packet, so here each address is named after how it fails.
test.each([
  ['ENETUNREACH ECONNREFUSED', 'ECONNREFUSED'],
  ['ECONNREFUSED EHOSTUNREACH', 'EHOSTUNREACH'],
  ['ECONNREFUSED ETIMEDOUT', 'ETIMEDOUT'],
  ['ENETUNREACH EADDRNOTAVAIL', 'ENETUNREACH'],
  ['slow EHOSTUNREACH', 'EHOSTUNREACH'],
  ['slow ECONNREFUSED', 'ECONNREFUSED'],
])('addresses that fail with %s amount to %s', async (ways, code) => {
  const open = async ({ lookup }) => {
    const found = await new Promise((done) => lookup('', {}, (_, all) => done(all)));
    const slowly = found.length > 1 ? 'ETIMEDOUT' : 'ECONNREFUSED';
    const errors = found.map(({ address }) => ({ address, code: address === 'slow' ? slowly : address }));
    throw errors.length > 1 ? new AggregateError(errors) : errors[0];
  };
  const found = ways.split(' ').map((address) => ({ address, family: 4 }));
  await expect(tryAddresses({ hostname: 'app.test', port: 1 }, found, 1000, open)).rejects.toMatchObject({
    code,
  });
});
