// Runs a migrated workflow with act, which knows the env context and job outputs.
import { cpSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { verify } from '@octokit/webhooks-methods';
import { commitAs, folderWith } from '../docs/folders.js';
import { read } from '../docs/pages.js';
import { tempFolder } from '../support/cleanup.js';
import { describeWith, findProgram } from '../support/programs.js';
import { DIST, NODE_24, runCli, runProgram } from '../support/run.js';
import { serve } from '../support/servers.js';

const workflow = (url) => `on: push
env:
  webhook_secret: s3cret-key
jobs:
  deploy:
    runs-on: ubuntu-latest
    env:
      webhook_url: ${url}/signed
    outputs:
      id: \${{ fromJSON(steps.hook.outputs.response-body).id }}
    steps:
      - id: hook
        uses: distributhor/workflow-webhook@v3
        env:
          data: '{"a": 1}'
  tell:
    needs: deploy
    runs-on: ubuntu-latest
    steps:
      - uses: joelwmale/webhook-action@master
        env:
          WEBHOOK_URL: ${url}/told
          data: '{"id": \${{ needs.deploy.outputs.id }}}'
`;

describeWith(['act', 'git'], 'a migrated workflow under act', () => {
  test('takes values from the env at each level, and hands an output to the next job', async () => {
    const { url, requests } = await serve(() => ({ body: { id: 7 } }));
    const cwd = folderWith({ '.github/workflows/deploy.yml': workflow(url) });
    expect((await runCli(['migrate', '--write'], { cwd })).stderr).toContain('2 steps rewritten');
    commitAs(cwd, 'v1');
    const [action, home] = [folderWith({ 'action.yml': read('action.yml') }), tempFolder()];
    cpSync(DIST, join(action, 'dist'), { recursive: true });
    const flags = `push -P ubuntu-latest=-self-hosted --action-offline-mode --no-cache-server -s GITHUB_TOKEN=unused
      --artifact-server-addr 127.0.0.1 --cache-server-addr 127.0.0.1 --container-daemon-socket -`;
    const env = {
      HOME: home,
      PATH: dirname(NODE_24) + delimiter + process.env.PATH,
      ACT_DISABLE_VERSION_CHECK: '1',
      DOCKER_HOST: `unix://${join(home, 'no-docker.sock')}`,
    };
    const args = [...flags.split(/\s+/), '--local-repository', `OWNER/hookline@v1=${action}`];
    expect(await runProgram(findProgram('act'), args, { cwd, env })).toMatchObject({ code: 0 });

    const [signed, told] = requests;
    expect(await verify('s3cret-key', signed.text, signed.headers['x-hub-signature-256'])).toBe(true);
    expect(JSON.parse(signed.text)).toMatchObject({ event: 'push', head: null, data: { a: 1 } });
    expect(told).toMatchObject({ url: '/told', text: '{"id": 7}' });
  });
});
