import type { Call, Shared } from '../engine/call.ts';
import type { Inputs } from '../inputs/inputs.ts';
import type { ReplySurroundings } from '../reply/reply-plan.ts';
import { hrefOf } from '../request/address.ts';
import { onlyReads } from '../request/methods.ts';
import { planRedirects } from '../request/redirects.ts';
import { planTargets, type Target } from '../request/targets.ts';
import { SECOND } from '../support/units.ts';
import { planNetwork, type Network } from '../transport/network.ts';
import { warnOfIdleResolve } from '../transport/resolve.ts';
import type { FollowPlan } from './plan-follow.ts';
import { planPacing } from './plan-pacing.ts';
import { planReplies } from './plan-replies.ts';
import { planRequest } from './plan-request.ts';
import { planVerdict } from './plan-verdict.ts';
import { withProbeOptions } from './probe-options.ts';
import { checkServiceTargets } from './service-targets.ts';

/** Everything a step will do, parsed and checked. It may be used only if `inputs.faults` is empty. */
export interface StepPlan extends Shared {
  /** The request to `url`. */
  readonly call: Call;
  readonly follow: FollowPlan | undefined;
  /** The pause before the first request. */
  readonly delay: number;
  readonly totalTimeout: number;
  readonly extractNames: readonly string[];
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
  const main = await planCall(inputs, targets, network, surroundings);
  const judging = [
    'expect',
    'abort-if',
    'extract',
    'expect-status',
    'fail-on-status',
    'output-file',
  ] as const;
  const addresses = targets.map(({ address }) => address);
  const call = inputs.has('wait-url')
    ? { ...main, role: 'trigger' as const }
    : withProbeOptions(inputs, main, { addresses, network, judging });
  const follow = inputs.has('wait-url')
    ? await (await import('./plan-follow.ts')).planFollow(inputs, call, network)
    : undefined;
  const probed = follow?.urls.map(({ sample }) => sample.address) ?? [];
  // With token-url, a line may be meant for the token service.
  if (!inputs.has('token-url')) warnOfIdleResolve(inputs, network.overrides, [...addresses, ...probed]);
  const extractNames = [call, follow?.probe].flatMap((each) => each?.verdict.criteria?.extractNames ?? []);
  const [delay = 0, totalTimeout = Infinity] = [inputs.get('delay'), inputs.get('total-timeout')];
  if (delay >= totalTimeout)
    inputs.fault('delay', 'It leaves no time within total-timeout, which includes it. Raise total-timeout.');
  return {
    call,
    follow,
    delay,
    totalTimeout,
    extractNames,
    network,
    jar: inputs.has('cookie-jar')
      ? (await import('../transport/cookies/cookie-jar.ts')).planJar(inputs)
      : undefined,
    isDryRun: inputs.get('dry-run') ?? false,
    masked: readMasked(inputs, extractNames),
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
  if (method === 'HEAD' && verdict.criteria?.needsBody && !inputs.has('wait-url'))
    inputs.fault('method', 'The reply to a HEAD has no body for a check or extract to read. Use GET.');
  const movesFile = inputs.has('output-file') || targets.some((target) => requestTo(target).body?.fromFile);
  return {
    targets,
    method,
    requestTo,
    pacing,
    verdict,
    redirects: planRedirects(inputs),
    replies: await planReplies(inputs, targets, surroundings),
    attemptLimit: {
      ms: inputs.get('timeout') ?? (pacing.mode === 'gate' ? 10 : 30) * SECOND,
      isOnProgress: movesFile && !inputs.has('timeout') && pacing.mode === 'retry',
    },
    concurrency: inputs.get('concurrency') ?? 16,
    mayReuse: onlyReads(method) && pacing.mode === 'retry' ? planReuse(inputs, targets) : undefined,
  };
}

/** A time check would measure no handshake, and a URL that is listed twice is meant to reach two backends. */
function planReuse(inputs: Inputs, targets: readonly Target[]): Call['mayReuse'] {
  const isTimed = [
    inputs.get('expect'),
    inputs.get('abort-if'),
    ...(inputs.get('extract') ?? []).map(({ value }) => value),
  ].some((text) => /(^|[\s|"'])time\./i.test(text ?? ''));
  if (
    targets.length < 2 ||
    isTimed ||
    inputs.get('reuse-connections') === false ||
    inputs.get('each-address')
  )
    return undefined;
  const counts = new Map<string, number>();
  for (const { address } of targets) counts.set(hrefOf(address), (counts.get(hrefOf(address)) ?? 0) + 1);
  return ({ address }) => counts.get(hrefOf(address)) === 1;
}

function readMasked(inputs: Inputs, extractNames: readonly string[]): string[] {
  const known = ['body', ...extractNames].map((name) => name.toLowerCase());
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
