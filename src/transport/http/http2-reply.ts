import { constants, type ClientHttp2Session, type ClientHttp2Stream } from 'node:http2';
import { Readable } from 'node:stream';
import { errorCode, Failure } from '../../support/failure.ts';
import { resetFailure } from './http2-session.ts';

declare module '../../support/failure.ts' {
  interface Problems {
    'http2-refused': object;
  }
}

interface Head {
  readonly status: number;
  readonly rawHeaders: readonly string[];
}

interface Http2Reply {
  readonly head: Promise<Head>;
  /** It ends only if the reply is whole. */
  readonly body: Readable;
  isWhole(): boolean;
}

/**
 * Follows the reply on a stream. `onFailure` hears why it is not whole. Before that, `onRefusal` is called if the
 * server vouches that it did not act on the request (RFC 9113, section 8.7).
 */
export function watchReply(
  session: ClientHttp2Session,
  stream: ClientHttp2Stream,
  onFailure: (error: unknown) => void,
  onRefusal: () => void,
): Http2Reply {
  const { id = 0 } = stream;
  let [hasHead, isWhole] = [false, false];
  let goaway: { reason: number; lastStream: number } | undefined;
  const onGoaway = (reason: number, lastStream: number): void => void (goaway = { reason, lastStream });
  session.on('goaway', onGoaway);
  stream.once('close', () => session.off('goaway', onGoaway));

  const isRefused = (): boolean => {
    if (hasHead) return false;
    if (goaway && goaway.lastStream < id) return true;
    // Node gives a stream the reason of a GOAWAY, which says nothing about the streams that it includes.
    return stream.rstCode === constants.NGHTTP2_REFUSED_STREAM && goaway?.reason !== stream.rstCode;
  };
  const onClosed = (error?: unknown): void => {
    if (isWhole) return;
    if (isRefused()) {
      onRefusal();
      return onFailure(new Failure('network', { name: 'http2-refused' }));
    }
    const isReset = error ? /^ERR_HTTP2_(STREAM|SESSION)_ERROR$/.test(errorCode(error)) : !session.destroyed;
    onFailure(isReset ? resetFailure(stream.rstCode) : (error ?? new Error('closed')));
  };
  stream.on('error', onClosed).once('close', onClosed);

  // Node drops what is unread when the connection closes, so the body is moved to a stream of its own.
  const body = new Readable({ read: () => stream.resume() });
  stream.on('data', (chunk: Buffer) => body.push(chunk) || stream.pause());
  onEndOfData(stream, () => {
    if (stream.destroyed || isWhole) return;
    if (stream.closed) return onClosed();
    isWhole = true;
    while (stream.read() !== null);
    body.push(null);
  });

  const head = new Promise<Head>((resolve) => {
    stream.once('response', (headers, _flags, fields: string[] = []) => {
      hasHead = true;
      // The first field is always `:status`.
      resolve({ status: Number(headers[':status']), rawHeaders: fields.slice(2) });
    });
  });
  return { head, body, isWhole: () => isWhole };
}

/**
 * Node emits `end` both for a whole reply and for one that was reset or cut. The two differ only at the moment when it
 * pushes that end: the stream is still open if the server marked the reply as finished, and closed if it did not.
 */
function onEndOfData(stream: ClientHttp2Stream, listener: () => void): void {
  const push = stream.push.bind(stream);
  stream.push = (chunk: unknown) => {
    const wantsMore = push(chunk);
    if (chunk === null) listener();
    return wantsMore;
  };
}
