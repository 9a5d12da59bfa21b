import { createSocket } from 'node:dgram';
import { isIP } from 'node:net';

/** Connecting a UDP socket sends nothing. It only asks this machine's routing table, so a far failure is not taken for it. */
function hasRoute(ip: string): Promise<boolean> {
  const socket = createSocket(isIP(ip) === 6 ? 'udp6' : 'udp4');
  return new Promise<boolean>((resolve) => {
    socket
      .once('error', () => resolve(false))
      .once('connect', () => resolve(true))
      .connect(9, ip);
  }).finally(() => socket.close());
}

/** The addresses of a family that this machine has no route for, provided that it has one for the other family. */
export async function unroutable(addresses: readonly string[]): Promise<string[]> {
  const families = [4, 6].map((family) => addresses.filter((ip) => isIP(ip) === family));
  if (families.some((family) => family.length === 0)) return [];
  const routes = await Promise.all(
    families.map(async (family) => (await Promise.all(family.map(hasRoute))).includes(true)),
  );
  return routes.includes(true) ? families.filter((_, index) => !routes[index]).flat() : [];
}
