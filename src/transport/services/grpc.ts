import type { ClientHttp2Session, IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http2';
import { percentDecode } from '../../request/encoding.ts';
import { headerValue } from '../../request/headers.ts';
import { SCHEMES } from '../../request/schemes.ts';
import { abortable } from '../../support/clock.ts';
import { Failure } from '../../support/failure.ts';
import { http2Failure, openHttp2Session, resetFailure } from '../http/http2-session.ts';
import type { Protocol, WireRequest } from '../protocol.ts';
import { healthRequest, healthStatus } from './grpc-messages.ts';
import { asServiceFailure, LONGEST_ANSWER, notReady, otherProtocol, shortened } from './readiness.ts';

declare module '../../support/failure.ts' {
  interface Problems {
    /** The health check itself failed. `code` is gRPC's status. */
    'grpc-error': { code: number; said: string };
    'not-grpc': { status: number };
    'grpc-without-http2': object;
  }
}

/** Headers that HTTP/2 forbids, or that describe an HTTP request and not this call. */
const NOT_METADATA =
  /^(host|accept(-encoding)?|content-.*|(proxy-)?connection|keep-alive|transfer-encoding|upgrade|te|expect|http2-settings)$/i;

interface GrpcReply {
  /** The headers and the trailers together: an error may come in either. */
  readonly fields: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** Asks the standard health service about the service that the URL's path names, or else about the whole server. */
export const grpc: Protocol = async (context, request) => {
  const { address, withIdentity } = request;
  const { trace, signal } = context;
  let close = (): void => {};
  try {
    const opened = await openHttp2Session(context, address, withIdentity);
    close = () => opened.close();
    trace.enter('waiting for the reply');
    const reply = await abortable(callHealth(opened.session, request), signal);
    trace.mark('ttfb');
    judge(reply);
  } catch (error) {
    const failure = http2Failure(error, context);
    if (failure.problem.name === 'not-http') throw new Failure('network', { name: 'grpc-without-http2' });
    throw asServiceFailure('gRPC', failure, address);
  } finally {
    close();
  }
};

function headersOf({ address, headers }: WireRequest): OutgoingHttpHeaders {
  const metadata = new Map<string, string>();
  for (const [name] of headers.filter(([name]) => !NOT_METADATA.test(name))) {
    // Node writes headers as Latin-1, so this puts their UTF-8 bytes on the wire.
    metadata.set(name.toLowerCase(), Buffer.from(headerValue(headers, name) ?? '').toString('latin1'));
  }
  return {
    ':method': 'POST',
    ':scheme': SCHEMES[address.scheme].usesTls ? 'https' : 'http',
    ':authority': headerValue(headers, 'host') ?? address.host,
    ':path': '/grpc.health.v1.Health/Check',
    'content-type': 'application/grpc',
    te: 'trailers',
    ...Object.fromEntries(metadata),
  };
}

function callHealth(session: ClientHttp2Session, request: WireRequest): Promise<GrpcReply> {
  return new Promise((resolve, reject) => {
    const stream = session.request(headersOf(request));
    const fields: IncomingHttpHeaders = {};
    let body = Buffer.alloc(0);
    stream.on('response', (head) => {
      Object.assign(fields, head);
      if (!head['content-type']?.startsWith('application/grpc'))
        reject(new Failure('not-ready', { name: 'not-grpc', status: head[':status'] ?? 0 }));
    });
    stream.on('trailers', (trailers: IncomingHttpHeaders) => void Object.assign(fields, trailers));
    stream.on('data', (chunk: Buffer) => {
      if (body.length > LONGEST_ANSWER) reject(otherProtocol('gRPC', body));
      else body = Buffer.concat([body, chunk]);
    });
    const end = (error?: Error): void => {
      // Only a call that has run to its end has a status.
      if (fields['grpc-status'] !== undefined) resolve({ fields, body });
      else
        reject(
          stream.rstCode && !session.destroyed
            ? resetFailure(stream.rstCode)
            : (error ?? new Error('closed')),
        );
    };
    stream.on('error', end).on('close', end);
    stream.end(healthRequest(percentDecode(request.address.path.replace(/^\/|\/$/g, ''))));
  });
}

function judge({ fields, body }: GrpcReply): void {
  if (fields['grpc-status'] !== '0') {
    const said = shortened(percentDecode(String(fields['grpc-message'] ?? '')));
    throw new Failure('not-ready', { name: 'grpc-error', code: Number(fields['grpc-status']), said });
  }
  const status = healthStatus(body);
  if (status === undefined) throw otherProtocol('gRPC', body);
  if (status !== 'SERVING') throw notReady('gRPC', status);
}
