import { randomUUID } from 'node:crypto';
import type { RawInputs } from '../inputs/inputs.ts';
import { runStep } from '../step/run-step.ts';
import { count } from '../support/units.ts';
import { COMMIT, startReceiver } from './demo-receiver.ts';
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

  const inputs: RawInputs = {
    url: `${receiver.origin}/hooks/deploy`,
    method: 'POST',
    ...signing,
    'wait-url': '/version.json',
    wait: '30s',
    'wait-interval': '200ms',
    'wait-until': `$.commit same-commit ${COMMIT}\n$.build changes`,
    'wait-extract': 'build: $.build',
  };
  print(`A deploy service runs on ${receiver.origin}. Nothing leaves this machine.`);
  print(
    'It is busy at first, and the release that it replaces has the same commit. This step follows the deploy:\n',
  );
  print(`${asStep({ ...inputs, 'sign-secret': '${{ secrets.HOOK_SECRET }}' })}\n`);
  const { errorKind, outputs } = await runStep(inputs, host);
  receiver.close();
  if (!errorKind) {
    print(`  Outputs: ${['delivered', 'build'].map((name) => `${name}=${outputs.get(name)}`).join(' ')}`);
    print(
      `\nThe new build is live. The service verified the signature and counted ${count(receiver.deploys(), 'deploy')}.`,
    );
  }
  return exitCodeFor(errorKind);
}

function asStep(inputs: RawInputs): string {
  const lines = Object.entries(inputs).map(([name, value]) => {
    if (value.includes('\n')) return `      ${name}: |${`\n${value}`.replaceAll('\n', '\n        ')}`;
    return `      ${name}: ${value.includes(': ') ? `'${value}'` : value}`;
  });
  return ['  - uses: OWNER/hookline@v1', '    with:', ...lines].join('\n');
}
