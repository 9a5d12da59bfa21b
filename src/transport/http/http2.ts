import type { ClientHttp2Session, ClientHttp2Stream, OutgoingHttpHeaders } from 'node:http2';
import { toWireText } from '../../request/header-bytes.ts';
import { abortable, scope } from '../../support/clock.ts';
import { KiB } from '../../support/units.ts';
import type { ExchangeContext, Protocol, WireRequest } from '../protocol.ts';
import { handOver } from './hand-over.ts';
import type { HttpConnection } from './http-connection.ts';
import { watchReply } from './http2-reply.ts';
import { http2Failure, openHttp2Session, type Http2Session } from './http2-session.ts';
import { startUpload, type Outlet, type Upload } from './upload.ts';

/** Headers about an HTTP/1.1 connection, which HTTP/2 forbids (RFC 9113, section 8.2.2). */
const CONNECTION_HEADER =
  /^(connection|http2-settings|keep-alive|proxy-connection|te|transfer-encoding|upgrade)$/;
// A body of this size has reached the other machine by the time its reply is here.
const SMALL_UPLOAD = 16 * KiB;

export async function openHttp2(
  context: ExchangeContext,
  { address, withIdentity }: WireRequest,
): Promise<HttpConnection> {
  const opened = await openHttp2Session(context, address, withIdentity);
  return {
    socket: opened.connection.socket,
    close: () => opened.close(),
    exchange: (...request) => exchange(opened, ...request),
  };
}

async function exchange(
  { session, connection }: Http2Session,
  ...[context, request, onReply]: Parameters<Protocol>
): Promise<boolean> {
  const { trace } = context;
  const length = request.payload?.length ?? 0;
  const alive = scope(context.signal);
  try {
    alive.signal.throwIfAborted();
    trace.enter('sending the request', request.payload?.length);
    const stream = session.request(headersOf(request), { endStream: length === 0 });
    trace.isSent = true;
    const reply = watchReply(session, stream, alive.abort, () => (trace.isSent = false));
    const sending = startUpload(outletOf(stream), request.payload, trace, alive.abort);
    const head = await abortable(reply.head, alive.signal);
    const mayBeUnderWay = length > SMALL_UPLOAD || (length > 0 && !sending.isComplete);
    const upload = mayBeUnderWay ? confirmed(sending, session) : sending;
    const arrival = { ...head, statusMessage: '', certificate: connection.certificate, upload };
    await handOver({ ...arrival, body: reply.body }, request, trace, alive, onReply);
    return reply.isWhole() && upload.isComplete && !session.closed && !session.destroyed;
  } catch (error) {
    throw http2Failure(error, context);
  } finally {
    alive.end();
  }
}

function headersOf({ method, address, headers, payload }: WireRequest): OutgoingHttpHeaders {
  const fields = new Map<string, string>();
  for (const [typedName, value] of headers) {
    const name = /^host$/i.test(typedName) ? ':authority' : typedName.toLowerCase();
    if (CONNECTION_HEADER.test(name) && !(name === 'te' && value === 'trailers')) continue;
    // Node throws on a repeat of many names. A bare comma is also how an AWS signature joins them.
    const before = fields.has(name) ? fields.get(name) + (name === 'cookie' ? '; ' : ',') : '';
    fields.set(name, before + toWireText(value));
  }
  // A length lets the server tell a cut upload from a whole one, also where chunks were asked for.
  if (payload) fields.set('content-length', String(payload.length));
  return {
    ':method': method,
    ':scheme': address.scheme,
    ':authority': address.host,
    ':path': address.path,
    ...Object.fromEntries(fields),
  };
}

function outletOf(stream: ClientHttp2Stream): Outlet {
  return {
    onBroken: (listener) => void stream.once('aborted', listener).once('close', listener),
    write: (chunk, done) => void stream.write(chunk, done),
    end(done) {
      // The length has told the server that the body is whole, so it may have closed the stream already.
      if (!stream.writableEnded) stream.end();
      done();
    },
  };
}

/**
 * A server may answer before it has read the upload, and closing the connection then would drop the rest. Its answer
 * to a ping shows that it has read all that went before. So does its closing the connection, as far as can be known.
 */
function confirmed(upload: Upload, session: ClientHttp2Session): Upload {
  return {
    get isComplete() {
      return upload.isComplete;
    },
    async completion(status) {
      await upload.completion(status);
      if (!session.destroyed) await new Promise((done) => session.once('close', done).ping(done));
    },
  };
}
