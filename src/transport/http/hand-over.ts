import type { Readable } from 'node:stream';
import { receivedHeader } from '../../request/header-bytes.ts';
import { headerValue, type Header } from '../../request/headers.ts';
import { abortable, type Scope } from '../../support/clock.ts';
import type { IncomingReply, WireRequest } from '../protocol.ts';
import type { Certificate } from '../tls/certificate.ts';
import type { Trace } from '../trace.ts';
import type { Decoding } from './decompress.ts';
import type { Upload } from './upload.ts';

/** A reply whose head has come, in either version of HTTP. */
interface Arrival {
  readonly status: number;
  readonly statusMessage: string;
  /** Names and values in turn, with a character for each byte. */
  readonly rawHeaders: readonly string[];
  readonly certificate: Certificate | undefined;
  readonly body: Readable;
  readonly upload: Upload;
}

type Write = (chunk: Buffer) => void;

/** Gives a reply to `onReply`. The caller watches the connection, and aborts `alive` if the reply is cut. */
export async function handOver(
  { status, statusMessage, rawHeaders, certificate, body, upload }: Arrival,
  { decodes }: WireRequest,
  trace: Trace,
  alive: Scope,
  onReply: (reply: IncomingReply) => Promise<void>,
): Promise<void> {
  trace.mark('ttfb');
  const headers: Header[] = [];
  let headSize = `HTTP/1.1 200 ${statusMessage}\r\n\r\n`.length;
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name = '', value = ''] = rawHeaders.slice(index, index + 2);
    headers.push(receivedHeader(name, value));
    headSize += `${name}: ${value}\r\n`.length;
  }
  const coding = headerValue(headers, 'content-encoding');
  const decoding = coding ? (await import('./decompress.ts')).decodingOf(coding, decodes) : {};
  let isReading = false;
  const read = (write: Write): Promise<void> => {
    isReading = true;
    trace.enter('receiving the reply', Number(headerValue(headers, 'content-length')) || undefined);
    const reading = abortable(readBody(body, decoding, trace, alive.signal, write), alive.signal);
    // This also handles the rejection of a read that `onReply` does not wait for, as with an event stream.
    const onEnd = (): void => void (isReading = false);
    reading.then(onEnd, onEnd);
    return reading;
  };
  try {
    await onReply({
      head: { status, headers, headSize, certificate, undecodedCoding: decoding.undecodedCoding },
      isUploading: () => !upload.isComplete,
      uploaded: () => abortable(upload.completion(status), alive.signal),
      read,
    });
  } finally {
    if (isReading) alive.abort(new Error('the reply was left unread'));
  }
}

/** Nothing is written once `signal` is aborted: the place that it goes to may be closed by then. */
async function readBody(
  body: Readable,
  { decode }: Decoding,
  trace: Trace,
  signal: AbortSignal,
  write: Write,
): Promise<void> {
  if (decode) {
    for await (const chunk of decode(counted(body, trace))) {
      signal.throwIfAborted();
      write(chunk);
    }
    return;
  }
  await new Promise((resolve, reject) => {
    body.on('end', resolve).on('error', reject);
    body.on('data', (chunk: Buffer) => {
      if (signal.aborted) return;
      trace.moved(chunk.length);
      try {
        write(chunk);
      } catch (error) {
        body.destroy().emit('error', error);
      }
    });
  });
}

async function* counted(chunks: AsyncIterable<Buffer>, trace: Trace): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    trace.moved(chunk.length);
    yield chunk;
  }
}
