import type { Call, Shared } from '../engine/call.ts';
import type { Verdict } from '../engine/verdict.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { planReplies, type ReplySurroundings } from '../reply/destinations.ts';
import { planRedirects } from '../request/redirects.ts';
import { planTargets, type Target } from '../request/targets.ts';
import { SECOND } from '../support/units.ts';
import { planNetwork, type Network } from '../transport/network.ts';
import { planPacing } from './plan-pacing.ts';
import { planRequest } from './plan-request.ts';
import { planVerdict } from './plan-verdict.ts';
import { checkServiceTargets } from './service-targets.ts';

/** Everything a step will do, parsed and checked. It may be used only if `inputs.faults` is empty. */
export interface StepPlan extends Shared {
  /** The request to `url`. */
  readonly call: Call;
  readonly isDryRun: boolean;
  /** From `mask`: `body` and names of `extract`, in lower case. */
  readonly masked: readonly string[];
}

export async function planStep(inputs: Inputs, surroundings: ReplySurroundings): Promise<StepPlan> {
  const targets = planTargets(inputs);
  const network = await planNetwork(
    inputs,
    targets.map((target) => target.address),
  );
  const call = await planCall(inputs, targets, network, surroundings);
  return {
    call,
    network,
    jar: inputs.has('cookie-jar')
      ? (await import('../transport/cookies/cookie-jar.ts')).planJar(inputs)
      : undefined,
    isDryRun: inputs.get('dry-run') ?? false,
    masked: readMasked(inputs, call.verdict),
  };
}

async function planCall(
  inputs: Inputs,
  targets: readonly Target[],
  network: Network,
  surroundings: ReplySurroundings,
): Promise<Call> {
  const { method, requestTo } = await planRequest(inputs, targets, network);
  const pacing = planPacing(inputs, method);
  inputs.excludes('fail-on-status', ['expect-status'], 'Keep one of them.');
  const verdict = await planVerdict(
    inputs,
    { expect: inputs.given('expect'), abortIf: inputs.given('abort-if'), extract: inputs.given('extract') },
    { expected: inputs.get('expect-status'), failing: inputs.get('fail-on-status') },
  );
  checkServiceTargets(inputs, targets, verdict);
  if (method === 'HEAD' && verdict.criteria?.needsBody)
    inputs.fault('method', 'The reply to a HEAD has no body for a check or extract to read. Use GET.');
  const movesFile = inputs.has('body-file') || inputs.has('files') || inputs.has('output-file');
  return {
    targets,
    method,
    requestTo,
    pacing,
    verdict,
    redirects: planRedirects(inputs),
    replies: planReplies(inputs, targets, surroundings),
    attemptLimit: {
      ms: inputs.get('timeout') ?? (pacing.mode === 'gate' ? 10 : 30) * SECOND,
      isOnProgress: movesFile && !inputs.has('timeout') && pacing.mode === 'retry',
    },
    concurrency: inputs.get('concurrency') ?? 16,
  };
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
