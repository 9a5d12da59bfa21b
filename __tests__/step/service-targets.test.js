import { planTargets } from '../../src/request/targets.ts';
import { checkServiceTargets } from '../../src/step/service-targets.ts';
import { inputsOf } from '../support/inputs.js';

function plan(raw, criteria) {
  const inputs = inputsOf(raw);
  const targets = planTargets(inputs);
  checkServiceTargets(inputs, targets, { criteria });
  return { faults: inputs.faults, warnings: inputs.warnings, host: targets[0]?.address.host };
}

test.each([
  [{ url: 'postgres://db' }, 'db:5432'],
  [{ url: 'PostgreSQL://DB:80/' }, 'db:80'],
  [{ url: 'mysql://[::1]' }, '[::1]:3306'],
  [{ url: 'rediss://cache', 'ca-cert': 'ca.pem' }, 'cache:6379'],
  [{ url: 'grpc://api:443/shop.Cart', headers: 'A: b', 'bearer-token': 'token' }, 'api:443'],
  [{ url: 'redis://cache\nhttps://app.test', body: 'text' }, 'cache:6379'],
])('%j checks %s', (raw, host) => expect(plan(raw)).toEqual({ faults: [], warnings: [], host }));

test.each(['postgres://db/shop?sslmode=require', 'redis://cache/0'])(
  '%s warns of what is not used',
  (url) => {
    expect(plan({ url })).toMatchObject({
      faults: [],
      warnings: [expect.stringMatching(/^url: Only the host/)],
    });
  },
);

test.each([
  [{ url: 'postgres://app:hunter2@db:5432/shop?sslmode=require' }, /has credentials/],
  [{ url: 'postgres://app:12/hunter2@db/shop' }, /has credentials/],
  [{ url: 'mysql://app:#hunter2@db' }, /has credentials/],
  [{ url: 'redis://:hunter2@cache' }, /has credentials/],
  [{ url: 'postgres://db/shop?password=hunter2' }, /has credentials/],
  [{ url: 'postgres:///shop?host=/run/postgresql' }, /unix-socket/],
  [{ url: 'postgres://one,two/shop' }, /no valid host/],
  [{ url: 'grpc://api' }, /no port/],
  [{ url: 'grpc://api:1/?service=a' }, /has a query/],
  [{ url: 'constructor://db' }, /not supported/],
  [{ url: 'postgres://db', username: 'app:hunter2' }, /^username: A postgres/],
  [{ url: 'redis://cache', 'ca-cert': 'ca.pem' }, /^ca-cert: A redis/],
  [{ url: 'mysql://db', headers: 'A: b' }, /^headers: A mysql/],
  [{ url: 'grpc://api:1', body: 'text' }, /^body: A grpc/],
])('%j is a fault that keeps any password out', (raw, fault) => {
  const { faults } = plan(raw);
  expect(faults).toEqual([expect.stringMatching(fault)]);
  expect(faults[0]).not.toContain('hunter2');
});

test('a check of the reply is a fault, even beside an HTTP target', () => {
  const { faults } = plan({ url: 'https://app.test\nredis://cache' }, { needsReply: true });
  expect(faults).toEqual([expect.stringMatching(/^url: A redis.* no reply to check/)]);
});
