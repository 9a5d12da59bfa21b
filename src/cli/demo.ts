import { randomUUID } from 'node:crypto';
import type { RawInputs } from '../inputs/inputs.ts';
import { runStep, type StepResult } from '../step/run-step.ts';
import { count } from '../support/units.ts';
import { startReceiver } from './demo-receiver.ts';
import { exitCodeFor } from './exit-codes.ts';
import { terminalHost } from './request.ts';

export async function demoCommand(): Promise<number> {
  const print = (text: string): void => void process.stdout.write(`${text}\n`);
  const terminal = terminalHost(true);
  const host = {
    ...terminal,
    warnings: [],
    printer: { ...terminal.printer, print: (_: string, text: string) => print(`  ${text}`) },
  };
  const signing = { sign: 'github', 'sign-secret': randomUUID() };
  const receiver = await startReceiver(signing, host);

  function step(title: string, inputs: RawInputs): Promise<StepResult> {
    const shown = Object.entries({
      ...inputs,
      ...(inputs.sign && { 'sign-secret': '${{ secrets.HOOK_SECRET }}' }),
    });
    const lines = shown.map(([name, value]) => `      ${name}: ${/: /.test(value) ? `'${value}'` : value}`);
    print([`\n${title}\n`, '  - uses: OWNER/hookline@v1', '    with:', ...lines, ''].join('\n'));
    return runStep(inputs, host);
  }

  print(`A receiver runs on ${receiver.origin}. Nothing leaves this machine.`);
  let result = await step(
    '1. Fire a signed deploy hook. The receiver is busy at first, and says that a retry is safe.',
    {
      url: `${receiver.origin}/hooks/deploy`,
      body: '{"version": "1.1"}',
      ...signing,
      extract: 'id: $.deploy.id',
    },
  );
  if (!result.errorKind) {
    print(
      `  Outputs: ${['status-code', 'attempts', 'id'].map((name) => `${name}=${result.outputs.get(name)}`).join(' ')}`,
    );
    result = await step('2. Wait for the new version. A 200 from the old one does not count.', {
      url: `${receiver.origin}/health`,
      wait: '30s',
      'wait-interval': '200ms',
      expect: '$.version == 1.1',
    });
  }
  receiver.close();
  if (!result.errorKind)
    print(
      `\nVersion 1.1 is live. The receiver verified the signature and counted ${count(receiver.deploys(), 'deploy')}.`,
    );
  return exitCodeFor(result.errorKind);
}
