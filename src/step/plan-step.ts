import { planPacing, type Pacing } from '../engine/pacing.ts';
import { planVerdict, type Verdict } from '../engine/verdict.ts';
import type { AttemptLimit } from '../engine/attempt-timeout.ts';
import { planReplies, type ReplyPlan, type ReplySurroundings } from '../reply/destinations.ts';
import { planRequest, type RequestPlan } from './plan-request.ts';
import { planRedirects, type RedirectRules } from '../request/redirects.ts';
import { planTargets, type Target } from '../request/targets.ts';
import type { Jar } from '../transport/cookies/cookie-jar.ts';
import { planNetwork, type Network } from '../transport/network.ts';
import { SECOND } from '../support/units.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { INPUT_GROUPS, type InputName } from '../inputs/table.ts';

/** Everything a step will do, parsed and checked. It may be used only if `inputs.faults` is empty. */
export interface Plan {
  readonly targets: readonly Target[];
  readonly request: RequestPlan;
  readonly redirects: RedirectRules;
  readonly network: Network;
  readonly jar: Jar | undefined;
  readonly replies: ReplyPlan;
  readonly verdict: Verdict;
  readonly pacing: Pacing;
  readonly attemptLimit: AttemptLimit;
  readonly concurrency: number;
  readonly isDryRun: boolean;
  /** From `mask`: `body` and names of `extract`, in lower case. */
  readonly masked: readonly string[];
}

export async function planStep(inputs: Inputs, surroundings: ReplySurroundings): Promise<Plan> {
  const targets = planTargets(inputs);
  const request = await planRequest(inputs, targets);
  const pacing = planPacing(inputs, request.method);
  const verdict = await planVerdict(inputs);
  const addresses = targets.map((target) => target.address);
  checkPortTargets(inputs, targets, verdict);
  if (request.method === 'HEAD' && verdict.criteria?.needsBody)
    inputs.fault('method', 'The reply to a HEAD has no body for a check or extract to read. Use GET.');
  const movesFile = Boolean(request.body?.fromFile) || inputs.has('output-file');
  return {
    targets,
    request,
    pacing,
    verdict,
    redirects: planRedirects(inputs),
    network: await planNetwork(inputs, addresses),
    jar: inputs.has('cookie-jar')
      ? (await import('../transport/cookies/cookie-jar.ts')).planJar(inputs)
      : undefined,
    replies: planReplies(inputs, targets, surroundings),
    attemptLimit: {
      ms: inputs.get('timeout') ?? (pacing.mode === 'gate' ? 10 : 30) * SECOND,
      isOnProgress: movesFile && !inputs.has('timeout') && pacing.mode === 'retry',
    },
    concurrency: inputs.get('concurrency') ?? 16,
    isDryRun: inputs.get('dry-run') ?? false,
    masked: readMasked(inputs, verdict),
  };
}

/** A port check sends nothing and gets no reply, so an input about either would be ignored while the step went green. */
function checkPortTargets(inputs: Inputs, targets: readonly Target[], { criteria }: Verdict): void {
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

function readMasked(inputs: Inputs, { criteria }: Verdict): string[] {
  const known = ['body', ...(criteria?.extractNames ?? [])].map((name) => name.toLowerCase());
  const masked = (inputs.get('mask') ?? []).map((name) => name.toLowerCase());
  const unknown = masked.findIndex((name) => !known.includes(name));
  // The entry is not quoted: people put the secret itself here.
  if (unknown >= 0)
    inputs.fault(
      'mask',
      `Entry ${unknown + 1} is neither body nor a name in extract. Use: ${known.join(', ')}.`,
    );
  return masked;
}
