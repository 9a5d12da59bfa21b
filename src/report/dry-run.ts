import { newDelivery } from '../engine/delivery.ts';
import type { Plan } from '../step/plan-step.ts';
import { composeRequest } from '../engine/compose-request.ts';
import { credentialsIn } from '../request/headers.ts';
import { firstHop } from '../request/redirects.ts';
import { count } from '../support/units.ts';
import type { Log } from './log.ts';
import { HIDDEN } from '../secrets/redactor.ts';
import { printRequest } from './verbose-log.ts';

/** Prints every target, and the whole request for the first that takes one. */
export async function printDryRun(plan: Plan, log: Log): Promise<void> {
  const { request, targets, jar } = plan;
  log.level = 'normal';
  for (const target of targets) {
    const [, query] = target.address.path.split('?', 2);
    const lead = target.address.scheme === 'tcp' ? 'Would connect to ' : `Would send ${request.method} `;
    log.say('line', query ? `(${count(query.split('&').length, 'query parameter')})` : '', { lead, target });
  }
  const target = targets.find(({ address }) => address.scheme !== 'tcp');
  if (target) {
    const { headers, signatures } = await composeRequest(request, firstHop(request.method, target.address), {
      authorization: request.oidc ? `Bearer ${HIDDEN}` : request.authorization.get(target),
      deliveryId: newDelivery(plan, target).id,
      cookies: jar?.cookies.headerFor(target.address),
      payload: await request.body?.open(),
    });
    for (const secret of [...signatures, ...headers.flatMap(credentialsIn)]) log.redactor.mask(secret);
    printRequest(log, headers, request.body);
  }
  log.say('notice', 'Dry run: the inputs are valid, and nothing was sent.');
}
