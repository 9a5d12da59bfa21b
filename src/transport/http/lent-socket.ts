import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { HeadMender } from './head-mender.ts';
import type { Done } from './upload.ts';

/**
 * What Node's HTTP/1.1 client gets in place of the socket, for one request. The head of the reply is mended before
 * Node's parser sees it, and the socket can be taken back with none of Node's listeners left on it.
 * It emits `unwritable` when a write fails.
 */
export class LentSocket extends Duplex {
  hasReceived = false;
  /** Whether the parser has seen the end of the reply. The borrower sets it. */
  isReplyWhole = (): boolean => false;
  readonly #socket: Socket;
  readonly #head = new HeadMender();
  readonly #mayBeGivenBack: boolean;
  #hasStrayBytes = false;
  #isGivenBack = false;

  constructor(socket: Socket, mayBeGivenBack: boolean) {
    // With an Expect header, Node writes the head in the socket's default encoding.
    super({ defaultEncoding: 'latin1' });
    this.#socket = socket;
    this.#mayBeGivenBack = mayBeGivenBack;
    this.#divertWriteErrors();
    socket.off('data', closeOnStrayBytes);
    for (const [event, listener] of Object.entries(this.#listeners)) socket.on(event, listener);
    this.prependListener('data', () => (this.#hasStrayBytes ||= this.isReplyWhole()));
  }

  readonly #listeners = {
    data: (chunk: Buffer) => this.#receive(chunk),
    end: () => this.push(null),
    error: (error: Error) => this.destroy(error),
    // After a clean end the parser may still have bytes to read, and Node closes this stream itself.
    close: () => (this.#socket.readableEnded ? this.emit('unwritable') : this.destroy()),
  };

  #receive(chunk: Buffer): void {
    this.hasReceived = true;
    let bytes: Buffer;
    try {
      bytes = this.#head.pass(chunk);
    } catch (error) {
      // The reply's fault must be heard before the end of the connection, which may follow in the same tick.
      this.emit('error', error);
      return void this.destroy();
    }
    // The parser does not tell where a reply ended. If it is whole before the last byte, there were stray bytes.
    const pieces = this.#mayBeGivenBack ? [bytes.subarray(0, -1), bytes.subarray(-1)] : [bytes];
    for (const piece of pieces) if (piece.length > 0 && !this.push(piece)) this.#socket.pause();
  }

  /** Lets go of the socket, if it carried one whole, well-formed reply and nothing more. Returns whether it did. */
  giveBack(): boolean {
    const socket = this.#socket;
    const isDrained = !this.#hasStrayBytes && this.readableLength + socket.readableLength === 0;
    if (!this.isReplyWhole() || !isDrained || this.#head.wasMended || !socket.readable) return false;
    this.#isGivenBack = true;
    for (const [event, listener] of Object.entries(this.#listeners)) socket.off(event, listener);
    socket.on('data', closeOnStrayBytes).resume();
    return true;
  }

  /**
   * A server that refuses an upload answers and closes, and the next write fails. Node would then drop the socket
   * with that answer unread. So a failed write is only announced, and reading finds the reply or the reset.
   */
  #divertWriteErrors(): void {
    const socket = this.#socket;
    const original = Object.getPrototypeOf(socket) as Socket;
    const diverted =
      (done: Done): Done =>
      (error) =>
        error ? this.emit('unwritable') : done();
    socket._write = (chunk, encoding, done) => original._write.call(socket, chunk, encoding, diverted(done));
    socket._writev = (chunks, done) => original._writev?.call(socket, chunks, diverted(done));
  }

  /** Node's client sets an idle timer, which is not wanted: the attempt has its own limits. */
  setTimeout(): this {
    return this;
  }

  override _read(): void {
    if (!this.#isGivenBack) this.#socket.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], done: Done): void {
    const onWritten: Done = (error) => (error ? this.emit('unwritable') : done());
    this.#socket.cork();
    chunks.forEach(({ chunk }, index) =>
      this.#socket.write(chunk, index === chunks.length - 1 ? onWritten : undefined),
    );
    this.#socket.uncork();
  }

  override _destroy(error: Error | null, done: Done): void {
    if (!this.#isGivenBack) this.#socket.destroy();
    done(error);
  }
}

/** Bytes that come while no request is open would be taken for the start of the next reply. */
function closeOnStrayBytes(this: Socket): void {
  this.destroy();
}
