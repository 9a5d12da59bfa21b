// What database servers say first, for tests that need no real one.

export function postgresMessage(type, body) {
  const head = Buffer.from(`${type}    `);
  head.writeUInt32BE(4 + Buffer.byteLength(body), 1);
  return Buffer.concat([head, Buffer.from(body)]);
}

export const postgresError = (state, text) => postgresMessage('E', `SFATAL\0C${state}\0M${text}\0\0`);

function mysqlPacket(...parts) {
  const packet = Buffer.concat([Buffer.alloc(4), ...parts.map((part) => Buffer.from(part))]);
  packet.writeUInt16LE(packet.length - 4);
  return packet;
}

export const mysqlError = (code, text) => mysqlPacket([0xff, code % 256, code >> 8], text);
export const MYSQL_GREETING = mysqlPacket([10], '8.4.0\0', [7, 0, 0, 0], 'challeng\0', [0xff, 0xff]);
