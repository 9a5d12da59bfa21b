import { connect } from '../connect.ts';
import type { Protocol } from '../protocol.ts';

/** Passes when the port accepts a connection. Nothing is sent. */
export const tcp: Protocol = async (context, { address }) => {
  (await connect(context, address, false)).socket.destroy();
};
