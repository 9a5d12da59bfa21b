import type { Redirection } from 'unbash';
import { InputFault } from '../../../inputs/fault.ts';
import { expandHereDocument, expandText } from './expand-words.ts';
import { contentOf, openFile } from './files.ts';
import type { Shell, Streams } from './shell.ts';

/** The streams of a command, after its redirections. */
export function redirected(streams: Streams, redirections: readonly Redirection[], shell: Shell): Streams {
  return redirections.reduce((current, redirection) => redirect(current, redirection, shell), streams);
}

function redirect(streams: Streams, redirection: Redirection, shell: Shell): Streams {
  if (redirection.type === 'HereDoc')
    return { ...streams, stdin: { text: expandHereDocument(redirection, shell) } };
  const { operator, descriptor } = redirection;
  const target = redirection.target ? expandText(redirection.target, shell) : '';
  if (operator === '<<<') return { ...streams, stdin: { text: `${target}\n` } };
  if (operator === '<') return { ...streams, stdin: contentOf(shell.trial, target) };

  const number = descriptor ? (descriptor.type === 'FileDescriptor' ? descriptor.value : NaN) : 1;
  const path = operator === '>&' ? { 1: '/dev/stdout', 2: '/dev/stderr' }[target] : target;
  if (!path || operator.startsWith('<') || (number !== 1 && number !== 2)) {
    throw new InputFault(`The script's redirection "${operator}" is not followed. Take it out.`);
  }
  let write = streams.write;
  if (path === '/dev/stderr') write = streams.writeError;
  else if (path !== '/dev/stdout') write = openFile(shell.trial, path, operator.endsWith('>>'));
  if (operator.startsWith('&')) return { ...streams, write, writeError: write };
  return number === 1 ? { ...streams, write } : { ...streams, writeError: write };
}
