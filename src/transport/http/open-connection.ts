import { originOf } from '../../request/address.ts';
import { Failure } from '../../support/failure.ts';
import type { ExchangeContext, WireRequest } from '../protocol.ts';
import { openHttp1 } from './http1.ts';
import type { HttpConnection } from './http-connection.ts';

/** Opens a connection in the network's version of HTTP, or in HTTP/1.1 where the network allows a fallback. */
export async function openConnection(
  context: ExchangeContext,
  request: WireRequest,
): Promise<HttpConnection> {
  const { httpVersion, http1Fallback } = context.network;
  const origin = originOf(request.address);
  if (httpVersion === '1.1' || http1Fallback?.takenBy.has(origin)) return openHttp1(context, request);
  try {
    return await (await import('./http2.ts')).openHttp2(context, request);
  } catch (error) {
    if (!http1Fallback || http1Fallback.barredFor.has(origin) || !(error instanceof Failure)) throw error;
    // A forwarder with nothing behind it yet also closes without a word, so only a clear refusal is remembered.
    if (error.problem.name === 'not-http') http1Fallback.takenBy.add(origin);
    else if (error.problem.name !== 'http2-unanswered') throw error;
    return openHttp1(context, request);
  }
}
