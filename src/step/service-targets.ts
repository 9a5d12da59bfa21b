import type { Verdict } from '../engine/verdict.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { INPUT_GROUPS, type InputName } from '../inputs/table.ts';
import type { Target } from '../request/targets.ts';

/** A port check sends nothing and gets no reply, so an input about either would be ignored while the step went green. */
export function checkServiceTargets(inputs: Inputs, targets: readonly Target[], { criteria }: Verdict): void {
  const ports = targets.filter(({ address }) => address.scheme === 'tcp');
  if (ports.length === 0) return;
  if (criteria?.needsReply) {
    inputs.fault(
      'url',
      'A tcp:// target has no reply to check; only time.* works for it. Give it a step of its own.',
    );
  }
  if (ports.length < targets.length) return;
  const httpOnly = [
    ...[
      'method',
      'query',
      'headers',
      'body',
      'body-file',
      'files',
      'expect-status',
      'output-file',
      'cookie-jar',
    ],
    ...['ca-cert', 'client-cert', ...Object.keys(INPUT_GROUPS['Authentication and signing'] ?? {})],
  ] as InputName[];
  for (const name of httpOnly.filter((candidate) => inputs.has(candidate))) {
    inputs.fault(
      name,
      'A tcp:// target only checks that the port accepts. Remove this input, or use http:// or https://.',
    );
  }
}
