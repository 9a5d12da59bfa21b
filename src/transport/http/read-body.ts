import type { IncomingMessage } from 'node:http';
import type { Trace } from '../trace.ts';

/** Passes the body to `write`, decompressed. A cut reply is noticed by the caller, which watches the connection. */
export async function readBody(
  message: IncomingMessage,
  trace: Trace,
  write: (chunk: Buffer) => void,
): Promise<void> {
  const { 'content-length': length, 'content-encoding': coding } = message.headers;
  trace.enter('receiving the reply', Number(length) || undefined);
  if (coding) {
    const { inflated } = await import('./decompress.ts');
    for await (const chunk of inflated(counted(message, trace), coding)) write(chunk);
    return;
  }
  await new Promise((resolve, reject) => {
    message.on('end', resolve).on('error', reject);
    message.on('data', (chunk: Buffer) => {
      trace.moved(chunk.length);
      try {
        write(chunk);
      } catch (error) {
        message.destroy().emit('error', error);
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
