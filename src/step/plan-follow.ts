import { basicAuthorization } from '../auth/authorization.ts';
import type { Call } from '../engine/call.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { hrefOf, isHttp, originOf, takesHeaders, type Address } from '../request/address.ts';
import { headerValue, planHeaders, withDefaults } from '../request/headers.ts';
import { onlyReads } from '../request/methods.ts';
import { isTrustedOrigin } from '../request/redirects.ts';
import type { Target } from '../request/targets.ts';
import { MiB, MINUTE, SECOND } from '../support/units.ts';
import type { Network } from '../transport/network.ts';
import { planGate } from './plan-pacing.ts';
import { planVerdict } from './plan-verdict.ts';
import { withProbeOptions } from './probe-options.ts';
import { checkServiceUrls } from './service-targets.ts';
import { readWaitUrls, type WaitUrl } from './wait-url.ts';

/** What follows the trigger. The probe's targets are known only when the trigger has been answered. */
export interface FollowPlan {
  readonly urls: readonly WaitUrl[];
  readonly probe: Omit<Call, 'targets'>;
  /** The trigger's reply is needed for more than its status, so the probes cannot stand in for one that was lost. */
  readonly needsReply: boolean;
  /** Whether a GET of this address could fire the trigger again. */
  readonly mayTrigger: (address: Address) => boolean;
}

// These describe the trigger's body or delivery. A method override would even turn each probe into another trigger.
const TRIGGER_ONLY = /^(content-.*|transfer-encoding|expect|idempotency-key|x-(http-)?method(-override)?)$/i;

export async function planFollow(
  inputs: Inputs,
  trigger: Call,
  network: Network,
): Promise<FollowPlan | undefined> {
  const checks = {
    expect: inputs.given('wait-until'),
    abortIf: inputs.given('abort-if'),
    extract: inputs.given('wait-extract'),
    allowsChanges: true,
  };
  const verdict = await planVerdict(inputs, checks);
  const [hook, another] = trigger.targets;
  if (another || (hook && !isHttp(hook.address)))
    inputs.fault('wait-url', 'It follows one trigger. Give url one http:// or https:// URL.');
  if (!hook) return undefined;

  const isTrusted = (address: Address): boolean => isTrustedOrigin(trigger.redirects, hook.address, address);
  const context = { inputs, trigger: hook.address, criteria: trigger.verdict.criteria, isTrusted };
  const urls = inputs.check('wait-url', () => readWaitUrls(inputs.get('wait-url') ?? '', context)) ?? [];
  const samples = urls.map(({ sample }) => sample);
  const gate = planGate(inputs, 'GET', { retryOn: undefined, hasIdempotencyKey: false });
  const probe = withProbeOptions(
    inputs,
    {
      role: 'probe' as const,
      method: 'GET',
      requestTo: planProbeRequests(inputs, trigger, hook, isTrusted),
      redirects: trigger.redirects,
      replies: {
        ...trigger.replies,
        destinations: new Map(),
        largest: inputs.get('max-response-size') ?? 100 * MiB,
        decodes: () => true,
      },
      verdict,
      pacing: { ...gate, mostRefusals: verdict.criteria?.judgesStatus ? undefined : 3 },
      // `timeout` is the trigger's, but a service that needs a long one is likely to be slow to probe too.
      attemptLimit: {
        ms: Math.max(10 * SECOND, Math.min(inputs.get('timeout') ?? 0, MINUTE)),
        isOnProgress: false,
      },
      concurrency: trigger.concurrency,
    },
    { addresses: samples.map(({ address }) => address), network, judging: ['wait-until', 'wait-extract'] },
  );
  const { body, authorizer, signer, headers } = trigger.requestTo(hook);
  // A hook that needs nothing but its secret URL often fires on a GET too, as Vercel's and Render's do.
  const isBareHook = !body && !authorizer && !signer && headers.length === 0;
  const mayTrigger = (address: Address): boolean =>
    (onlyReads(trigger.method) || isBareHook) && hrefOf(address) === hrefOf(hook.address);
  if (urls.some(({ fixed }) => fixed && mayTrigger(fixed.address))) {
    const text =
      'It is the trigger itself, so each probe could trigger again. Give the URL that shows the result.';
    if (onlyReads(trigger.method)) inputs.fault('wait-url', text);
    else inputs.warn('wait-url', text);
  }
  checkProbe(inputs, trigger, probe, urls);
  return {
    urls,
    probe,
    mayTrigger,
    needsReply: inputs.has('expect') || inputs.has('extract') || inputs.has('output-file'),
  };
}

function planProbeRequests(
  inputs: Inputs,
  trigger: Call,
  hook: Target,
  isTrusted: (address: Address) => boolean,
): Call['requestTo'] {
  const own = planHeaders(inputs, inputs.given('wait-headers'));
  if (own.some(([name]) => /^(content-length|transfer-encoding|trailer)$/i.test(name)))
    inputs.fault('wait-headers', 'A probe has no body, so it takes no header that frames one. Remove it.');
  const usesDigest = inputs.get('auth-scheme') === 'digest';
  return (target) => {
    const { address, login } = target;
    if (!takesHeaders(address)) return { headers: [], withIdentity: true };
    // A Digest authorizer keeps its server's nonce, so each target gets one of its own.
    const {
      headers: triggers,
      authorizer,
      signer,
    } = trigger.requestTo({ ...hook, login: login ?? hook.login });
    const headers =
      login && !usesDigest
        ? withDefaults([['Authorization', basicAuthorization(login, inputs.secrets)]], own)
        : own;
    const isAuthorized = headerValue(headers, 'authorization') !== undefined;
    if (!isTrusted(address))
      return { headers, withIdentity: !isHttp(address), ...(login && !isAuthorized && { authorizer }) };
    const isHome = originOf(address) === originOf(hook.address);
    const inherited = triggers.filter(
      ([name]) => !TRIGGER_ONLY.test(name) && (isHome || !/^host$/i.test(name)),
    );
    return {
      headers: withDefaults(inherited, headers),
      withIdentity: true,
      ...(!isAuthorized && { authorizer, signer: signer?.purpose === 'access' ? signer : undefined }),
    };
  };
}

function checkProbe(
  inputs: Inputs,
  trigger: Call,
  { verdict }: FollowPlan['probe'],
  urls: readonly WaitUrl[],
): void {
  const { criteria, wantsDown } = verdict;
  const addresses = urls.map(({ sample }) => sample.address);
  if (!inputs.has('wait-until') && !wantsDown && addresses.some(isHttp))
    inputs.fault(
      'wait-url',
      `It needs wait-until, which says when the deploy is live, as in "$.status == live". ${inputs.has('expect') ? "expect checks only the trigger's reply." : 'The old release answers 200 too.'}`,
    );
  if (inputs.has('wait-headers') && addresses.length > 0 && !addresses.some(takesHeaders))
    inputs.fault('wait-headers', 'The check of a port or a database sends no headers. Remove it.');
  // `abort-if` may be meant for the trigger alone, and never holds where there is no reply.
  const isChecked = inputs.has('wait-until') || inputs.has('wait-extract');
  checkServiceUrls(
    inputs,
    'wait-url',
    urls.map(({ sample }) => sample),
    isChecked ? verdict : { ...verdict, criteria: undefined },
  );
  if (criteria?.hasChanges && urls.some(({ fixed }) => !fixed))
    inputs.fault(
      'wait-until',
      '"changes" compares with a probe made before the trigger, so wait-url cannot take anything from the trigger\'s reply.',
    );
  for (const name of ['wait-until', 'abort-if'] as const) {
    const text = inputs.get(name)?.toLowerCase() ?? '';
    const used = trigger.verdict.criteria?.extractNames.find((each) =>
      text.replaceAll('${', '').includes(`{${each.toLowerCase()}}`),
    );
    if (used)
      inputs.fault(
        name,
        `{${used}} is filled in only in wait-url. To compare with it, probe in a second step that uses the output.`,
      );
  }
  if ((inputs.get('wait-hold') ?? 0) >= (inputs.get('total-timeout') ?? Infinity))
    inputs.fault('wait-hold', 'It cannot end within total-timeout, which includes it. Raise total-timeout.');
  const taken = trigger.verdict.criteria?.extractNames.map((name) => name.toLowerCase()) ?? [];
  const twice = criteria?.extractNames.find((name) => taken.includes(name.toLowerCase()));
  if (twice)
    inputs.fault('wait-extract', `${twice} is a name in extract too. Give each output its own name.`);
}
