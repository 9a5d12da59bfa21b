import { runCli } from '../support/run.js';
import { serve } from '../support/servers.js';

test('the log shows URLs when wait-url is a flag, and none when it is a variable', async () => {
  const { url } = await serve();
  const args = [`${url}/hook`, '--wait', '30s', '--wait-until', 'status == 200'];
  const asFlag = await runCli([...args, '--wait-url', `${url}/state`]);
  const asVariable = await runCli(args, { env: { HOOKLINE_WAIT_URL: `${url}/state` } });
  expect(asFlag).toMatchObject({ code: 0, stderr: expect.stringContaining(`${url}/hook`) });
  expect(asVariable).toMatchObject({ code: 0, stderr: expect.not.stringMatching(/\/(hook|state)/) });
});
