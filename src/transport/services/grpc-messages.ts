// The two messages of grpc.health.v1, in Protocol Buffers' wire format and gRPC's frame. Each has one field.

/** A frame opens with a flag for compression, and the message's length in four bytes. */
const HEAD = 5;
/** A field opens with its number times 8, plus one of these types. */
const [VARINT, FIXED_64, WITH_LENGTH, FIXED_32] = [0, 1, 2, 5];
const FIRST_FIELD = 8;
const STATUSES = ['UNKNOWN', 'SERVING', 'NOT_SERVING', 'SERVICE_UNKNOWN'];

/** Seven bits a byte, lowest first. The top bit says that more follow. */
function varint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value & 0x7f), ...varint(value >>> 7)];
}

/** An empty name asks about the server as a whole. */
export function healthRequest(service: string): Buffer {
  const name = Buffer.from(service);
  const frame = Buffer.concat([
    Buffer.alloc(HEAD),
    Buffer.from([FIRST_FIELD + WITH_LENGTH, ...varint(name.length)]),
    name,
  ]);
  frame.writeUInt32BE(frame.length - HEAD, 1);
  return frame;
}

/** The status in a reply's body, such as `SERVING`. Undefined unless the body is exactly one whole message. */
export function healthStatus(body: Buffer): string | undefined {
  if (body.length < HEAD || body[0] !== 0 || body.readUInt32BE(1) !== body.length - HEAD) return undefined;
  let at = HEAD;
  const readVarint = (): number => {
    let value = 0;
    for (let weight = 1; ; weight *= 0x80) {
      const byte = body[at++] ?? 0;
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  };
  let status = 0;
  while (at < body.length) {
    const tag = readVarint();
    const type = tag % 8;
    // Fields that a later version adds are skipped.
    const value = type === VARINT || type === WITH_LENGTH ? readVarint() : 0;
    if (tag === FIRST_FIELD + VARINT) status = value;
    else if (type === WITH_LENGTH) at += value;
    else if (type === FIXED_64) at += 8;
    else if (type === FIXED_32) at += 4;
    else if (type !== VARINT) return undefined;
  }
  return at === body.length ? (STATUSES[status] ?? `status ${status}`) : undefined;
}
