import { platform } from 'node:os';
import { relative } from 'node:path';
import { InputFault } from '../inputs/fault.ts';
import type { Inputs } from '../inputs/inputs.ts';
import { originOf, type Address } from '../request/address.ts';

const WINDOWS_PIPE = /^[\\/]{2}[.?][\\/]pipe[\\/]/i;
/** The system's limit, in bytes. Some versions of Node cut a longer path short, and so connect to another. */
const LONGEST_PATH = platform() === 'linux' ? 107 : 103;

/** The socket stands for the targets' origins only, so a redirect to another host leaves it as it would leave a server. */
export function planUnixSocket(
  inputs: Inputs,
  targets: readonly Address[],
): (address: Address) => string | undefined {
  const path = inputs.check('unix-socket', () => readPath(inputs));
  const origins = new Set(targets.map(originOf));
  return (address) => (origins.has(originOf(address)) ? path : undefined);
}

function readPath(inputs: Inputs): string {
  // With these prefixes, it is the value of DOCKER_HOST.
  const typed = (inputs.get('unix-socket') ?? '').replace(/^(unix|npipe):(\/\/)?/i, '');
  if (WINDOWS_PIPE.test(typed)) return typed.replaceAll('/', '\\');
  if (typed === '' || /^[a-z]{2,}:\/\/|^["']|[\0\r\n]/i.test(typed))
    throw new InputFault(
      'It must be one path, with no quotes, such as /var/run/docker.sock. The URL goes in url.',
    );
  if (platform() === 'win32')
    throw new InputFault(
      'On Windows only a named pipe can be reached. Write it like //./pipe/docker_engine.',
    );
  const absolute = inputs.path(typed);
  const path = [absolute, `./${relative('.', absolute)}`].find(
    (each) => Buffer.byteLength(each) <= LONGEST_PATH,
  );
  if (path === undefined)
    throw new InputFault(
      `The path is longer than a socket's may be (${LONGEST_PATH} bytes). Give a shorter link to it.`,
    );
  return path;
}
