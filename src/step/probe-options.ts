import type { Call } from '../engine/call.ts';
import type { Inputs } from '../inputs/inputs.ts';
import type { InputName } from '../inputs/table.ts';
import type { Address } from '../request/address.ts';
import { onlyReads } from '../request/methods.ts';
import type { Network } from '../transport/network.ts';

/**
 * Applies `wait-for` and `each-address` to the call that probes: the one to `wait-url` if there is one, else the one to
 * `url`. `judging` are the inputs that say what that call's reply must be.
 */
export function withProbeOptions<Probe extends Pick<Call, 'method' | 'verdict' | 'requestTo'>>(
  inputs: Inputs,
  probe: Probe,
  {
    addresses,
    network,
    judging,
  }: { addresses: readonly Address[]; network: Network; judging: readonly InputName[] },
): Probe {
  const [wantsDown, isPerAddress] = [inputs.get('wait-for') === 'down', inputs.get('each-address') ?? false];
  const refuse = (name: InputName, whyNoProxy: string): void => {
    if (!onlyReads(probe.method))
      inputs.fault(
        name,
        `It would send a ${probe.method} again and again. It works with GET, HEAD and checks of a port or a service.`,
      );
    if (inputs.faults.length === 0 && addresses.some((address) => network.proxyFor(address)))
      inputs.fault(name, `It cannot work through a proxy, ${whyNoProxy}. Set proxy: none.`);
  };
  if (wantsDown) {
    refuse('wait-for', 'which hides whether the connection was refused');
    inputs.excludes('wait-for', judging, 'A target that is down gives no reply. Remove one of them.');
  }
  if (isPerAddress) {
    refuse('each-address', 'which looks the name up itself');
    if (addresses.some((address) => network.socketFor?.(address)))
      inputs.fault(
        'each-address',
        'It cannot be used together with unix-socket, which has no addresses. Remove one of them.',
      );
    if (judging.includes('output-file'))
      inputs.excludes('each-address', ['output-file'], 'Every address would write the same file.');
  }
  // Whether a connection is refused does not depend on a token, and the service that issues it may be the one that is down.
  const requestTo: Call['requestTo'] = wantsDown
    ? (target) => ({ ...probe.requestTo(target), authorizer: undefined })
    : probe.requestTo;
  return { ...probe, requestTo, isPerAddress, verdict: { ...probe.verdict, wantsDown } };
}
