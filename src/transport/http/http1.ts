import { isUtf8 } from 'node:buffer';
import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import { HttpClient } from '@actions/http-client';
import { abortable, scope } from '../../support/clock.ts';
import { hrefOf } from '../../request/address.ts';
import { withDefaults, type Header } from '../../request/headers.ts';
import type { Protocol, ReplyHead, WireRequest } from '../protocol.ts';
import { connect, type Connection } from '../connect.ts';
import { LARGEST_HEADERS, networkFailure, proxyRefusal } from '../network-failure.ts';
import { readBody } from './read-body.ts';
import { startUpload, type Upload } from './upload.ts';

// Its own idle timer is put out of reach: it misses stalls, and its message holds the URL's path.
const client = new HttpClient(undefined, [], { socketTimeout: 2 ** 31 - 1 });

/** One request on a connection of its own. */
export const http1: Protocol = async (context, request, onReply) => {
  const { network, trace } = context;
  const connection = await connect(context, request.address, request.withIdentity);
  const { socket, certificate, forwarder } = connection;
  const alive = scope(context.signal);
  const whileAlive = <R>(work: Promise<R>): Promise<R> => abortable(work, alive.signal);
  let message: IncomingMessage | undefined;
  // Node takes a reset for the end of a reply that has no length, so the socket's own error is what counts.
  const onError = (error: unknown): void => void (message?.complete || alive.abort(error));
  socket.on('error', onError);
  try {
    alive.signal.throwIfAborted();
    trace.enter('sending the request', request.payload?.length);
    if (socket.destroyed) throw socket.errored ?? new Error('closed');
    const { outgoing, reply } = send(connection, request);
    outgoing.on('error', onError).once('response', (begun) => {
      message = begun.on('error', onError);
      // Else Node ends the upload with the reply, and an early 200 would stand for half a request.
      outgoing.shouldKeepAlive = true;
    });
    trace.isSent = true;
    const upload: Upload = startUpload(outgoing, socket, request.payload, trace, alive.abort);
    const incoming = await whileAlive(reply);
    const head = { ...headOf(incoming), certificate };
    if (forwarder && head.status === 407) {
      trace.isSent = false;
      throw proxyRefusal(forwarder, head.status);
    }
    trace.mark('ttfb');
    await onReply({
      head,
      isUploading: () => !upload.isComplete,
      uploaded: () => whileAlive(upload.completion(head.status)),
      read: (write) => whileAlive(readBody(incoming, trace, write)),
    });
  } catch (error) {
    throw networkFailure(error, trace.stage, network.trust.settings);
  } finally {
    alive.end();
    socket.destroy();
  }
};

function send(
  { socket, forwarder }: Connection,
  { method, address, headers }: WireRequest,
): { outgoing: ClientRequest; reply: Promise<IncomingMessage> } {
  const options = {
    method,
    path: forwarder ? hrefOf(address) : address.path,
    setHost: false,
    maxHeaderSize: LARGEST_HEADERS,
    createConnection: () => socket,
  };
  // The toolkit hands out the request only to a stream's pipe(). A real stream that failed would end it as if whole.
  let outgoing!: ClientRequest;
  const catcher = { on: () => {}, pipe: (request: ClientRequest) => (outgoing = request) };
  const info = { options, httpModule: http, parsedUrl: new URL(hrefOf(address)) };
  const answered = client.requestRaw(info, catcher as unknown as NodeJS.ReadableStream);
  // Node drops headers past its default count in silence; their size is limited anyway.
  outgoing.maxHeadersCount = 0;
  outgoing.removeHeader('Connection');
  // With an Expect header, Node writes the head in the socket's default encoding.
  socket.setDefaultEncoding('latin1');
  for (const [name, value] of withDefaults(forwarder?.headers ?? [], headers)) {
    // Node writes headers as Latin-1, so this puts their UTF-8 bytes on the wire.
    outgoing.appendHeader(name, Buffer.from(value).toString('latin1'));
  }
  const reply = new Promise<IncomingMessage>((resolve, reject) => {
    answered.then((response) => resolve(response.message), reject);
    outgoing.once('upgrade', resolve).once('connect', resolve);
  });
  return { outgoing, reply };
}

function headOf({
  statusCode = 0,
  statusMessage = '',
  rawHeaders,
}: IncomingMessage): Omit<ReplyHead, 'certificate'> {
  const headers: Header[] = [];
  let headSize = `HTTP/1.1 200 ${statusMessage}\r\n\r\n`.length;
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name = '', value = ''] = rawHeaders.slice(index, index + 2);
    const bytes = Buffer.from(value, 'latin1');
    headers.push([name, isUtf8(bytes) ? bytes.toString() : value]);
    headSize += `${name}: ${value}\r\n`.length;
  }
  return { status: statusCode, headers, headSize };
}
