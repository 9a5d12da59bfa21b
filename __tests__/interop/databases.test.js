import { execFileSync, spawnSync } from 'node:child_process';
import { chownSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { makeAuthority, makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { describeWith, findProgram, startDaemon } from '../support/programs.js';
import { runAction } from '../support/run.js';
import { freePort } from '../support/servers.js';

const GATE = { wait: '40s', 'wait-interval': '100ms' };
const check = (url, inputs) => runAction({ url, ...inputs });
const once = async (url, inputs) => (await check(url, { retries: 0, ...inputs })).outputs;
const words = (text) => text.split(' ');

describeWith(['postgresql'], 'PostgreSQL', () => {
  // It refuses to run as root.
  const user = userInfo().uid === 0 ? { uid: 65534, gid: 65534 } : {};
  const pgIsReady = (port) => spawnSync(findProgram('pg_isready'), words(`-h 127.0.0.1 -p ${port}`)).status;

  test('is not ready in recovery and is ready once promoted, as pg_isready says', async () => {
    const [folder, port] = [tempFolder(), await freePort()];
    if (user.uid) chownSync(folder, user.uid, user.gid);
    const options = { ...user, cwd: folder };
    const run = (program, args) => execFileSync(findProgram(program), words(args), options);
    run('initdb', '-D data --no-sync --no-locale -U owner -A trust');
    writeFileSync(join(folder, 'data/standby.signal'), '');
    writeFileSync(join(folder, 'data/pg_hba.conf'), 'host all all all scram-sha-256\nlocal all all reject\n');
    const args = words(`-D data -F -h 127.0.0.1 -p ${port} -k ${folder} -c hot_standby=off`);
    await startDaemon('postgres', args, port, { ...options, stopSignal: 'SIGQUIT' });
    const url = `postgres://127.0.0.1:${port}`;

    expect(await once(url)).toMatchObject({
      'error-kind': 'not-ready',
      'error-message': expect.stringContaining('PostgreSQL is not ready (the database system is'),
    });
    expect(pgIsReady(port)).toBe(1);
    expect((await check(`tcp://127.0.0.1:${port}`)).code).toBe(0);

    run('pg_ctl', 'promote -D data --no-wait');
    expect((await check(url, GATE)).errors).toEqual([]);
    expect(pgIsReady(port)).toBe(0);
    const overSocket = await check('postgresql://db', { 'unix-socket': join(folder, `.s.PGSQL.${port}`) });
    expect(overSocket.errors).toEqual([]);
  });
});

describeWith(['mariadb-server'], 'MariaDB', () => {
  test('is ready when it greets, and is no other database', async () => {
    const [folder, port] = [tempFolder(), await freePort()];
    const args = `--no-defaults --user=${userInfo().username} --datadir=${folder} --socket=${folder}/socket`;
    const light = '--skip-grant-tables --skip-innodb --default-storage-engine=MyISAM';
    await startDaemon('mariadbd', words(`${args} ${light} --bind-address=127.0.0.1 --port=${port}`), port, {
      stopSignal: 'SIGKILL',
    });
    expect((await check(`mysql://127.0.0.1:${port}`, GATE)).errors).toEqual([]);
    expect((await once(`postgres://127.0.0.1:${port}`))['error-message']).toMatch(
      /in MySQL, not as PostgreSQL/,
    );
  });
});

describeWith(['redis-server'], 'Redis', () => {
  async function startRedis(argsFor, folder = tempFolder()) {
    const port = await freePort();
    await startDaemon('redis-server', words(`--bind 127.0.0.1 --dir ${folder} ${argsFor(port)}`), port, {
      stopSignal: 'SIGKILL',
    });
    return port;
  }
  const tell = (port, command) => execFileSync(findProgram('redis-cli'), words(`-p ${port} ${command}`));

  test('is ready when it answers, and not while it loads', async () => {
    const folder = tempFolder();
    const first = await startRedis((port) => `--port ${port} --enable-debug-command yes`, folder);
    expect((await check(`redis://127.0.0.1:${first}`, GATE)).errors).toEqual([]);
    for (const command of ['debug populate 20000', 'save']) tell(first, command);
    const slowly = '--key-load-delay 4000 --loading-process-events-interval-bytes 1024';
    const second = await startRedis((port) => `--port ${port} ${slowly}`, folder);
    expect(await once(`redis://127.0.0.1:${second}`)).toMatchObject({
      'error-kind': 'not-ready',
      'error-message': expect.stringContaining('Redis is not ready (LOADING'),
    });
  });

  test('is ready when it asks for a password', async () => {
    const port = await startRedis((port) => `--port ${port} --requirepass secret`);
    expect((await check(`redis://127.0.0.1:${port}`)).errors).toEqual([]);
  });

  test('is checked over TLS, with ca-cert and client-cert', async () => {
    const root = makeAuthority();
    const [leaf, client] = ['localhost', 'gate'].map((name) => makeCertificate({ name, issuer: root }));
    const files = `--tls-cert-file ${leaf.certFile} --tls-key-file ${leaf.keyFile} --tls-ca-cert-file ${root.certFile}`;
    const place = `127.0.0.1:${await startRedis((port) => `--port 0 --tls-port ${port} ${files}`)}`;
    const identity = { 'client-cert': client.cert, 'client-key': client.key };
    expect((await check(`rediss://${place}`, { 'ca-cert': root.cert, ...identity })).errors).toEqual([]);
    expect((await once(`rediss://${place}`, identity))['error-kind']).toBe('tls');
    expect((await once(`rediss://${place}`, { 'ca-cert': root.cert }))['error-message']).toMatch(
      /client certificate|no answer from Redis/,
    );
    expect((await once(`redis://${place}`))['error-message']).toContain('needs rediss://');
  });
});

describeWith(['haproxy', 'socat'], 'a forwarder with nothing behind it', () => {
  const FORWARDERS = {
    socat: (port, dead) => [`TCP-LISTEN:${port},bind=127.0.0.1,fork,reuseaddr`, `TCP:127.0.0.1:${dead}`],
    haproxy(port, dead) {
      const file = join(tempFolder(), 'haproxy.cfg');
      const lines = [
        'listen db',
        'mode tcp',
        'retries 0',
        `bind 127.0.0.1:${port}`,
        `server db 127.0.0.1:${dead}`,
      ];
      writeFileSync(file, `${lines.join('\n')}\n`);
      return ['-db', '-f', file];
    },
  };

  test.each(Object.keys(FORWARDERS))('%s is ready for no service', async (program) => {
    const [port, dead] = [await freePort(), await freePort()];
    await startDaemon(program, FORWARDERS[program](port, dead), port);
    const url = ['postgres', 'mysql', 'redis', 'grpc']
      .map((scheme) => `${scheme}://127.0.0.1:${port}`)
      .join('\n');
    const { log } = await check(url, { retries: 0 });
    expect(log.match(/^(error|Also failed):.*closed it with no answer/gm)).toHaveLength(4);
  });
});
