// `openssl dgst -hmac`, and the programs that encode what it prints.
import { InputFault } from '../../../inputs/fault.ts';
import type { Content } from '../../curl/arguments.ts';
import { computedText, onlyPlaceholder, placeholderText } from '../../curl/placeholders.ts';
import { contentOf, inputOf } from '../run/files.ts';
import type { Call } from '../run/shell.ts';

export interface Signature {
  readonly algorithm: string;
  readonly key: string;
  readonly content: Content;
  readonly encoding: 'hex' | 'base64' | 'binary';
}

function signatureText(signature: Signature): string {
  return placeholderText({ kind: 'signature', source: JSON.stringify(signature) });
}

export function openssl(call: Call): number {
  const { args, stdin, shell, write } = call;
  if (/^(base64|enc -base64|enc -a)( -A)?$/.test(args.join(' ')))
    return base64({ ...call, args: args.includes('-A') ? ['-w0'] : [] });
  const at = args.indexOf('-hmac');
  const key = args[at + 1];
  const usage =
    /^(?:dgst )?(?:-(?:hex|binary|r) )*-?(sha1|sha256|sha512)((?: -(?:hex|binary|r))*)(?: ([^\s-]\S*))?$/;
  const rest = args.toSpliced(at, 2).join(' ');
  const [, algorithm, , file] = (at > 0 && usage.exec(rest)) || [];
  if (!algorithm || key === undefined) {
    throw new InputFault(
      'The script runs openssl for something other than "dgst -sha256 -hmac KEY" (or -sha1, -sha512). Move that to a step of its own.',
    );
  }
  const content = (file ? contentOf(shell.trial, file) : stdin) ?? { text: '' };
  const hex = signatureText({ algorithm, key, content, encoding: 'hex' });
  const label = algorithm === 'sha1' ? 'SHA1' : `SHA2-${algorithm.slice(3)}`;
  if (args.includes('-binary')) write(signatureText({ algorithm, key, content, encoding: 'binary' }));
  else if (args.includes('-r')) write(`${hex} *${file ? 'file' : 'stdin'}\n`);
  else write(`${file ? `HMAC-${label}(file)` : `${label}(stdin)`}= ${hex}\n`);
  return 0;
}

/** `width` is the column at which the program breaks its lines, which no header can hold. */
function encode({ name, stdin, shell, write }: Call, encoding: 'hex' | 'base64', width: number): number {
  const placeholder = onlyPlaceholder(inputOf(shell.trial, stdin));
  const signature =
    placeholder?.kind === 'signature' ? (JSON.parse(placeholder.source) as Signature) : undefined;
  const bytes = { sha1: 20, sha256: 32 }[signature?.algorithm ?? ''] ?? 64;
  const length = encoding === 'hex' ? bytes * 2 : Math.ceil(bytes / 3) * 4;
  const fits = signature?.encoding === 'binary' && length <= width;
  write(`${fits ? signatureText({ ...signature, encoding }) : computedText(`what ${name} prints`)}\n`);
  return 0;
}

export function base64(call: Call): number {
  const flags = call.args.join('');
  return encode(call, 'base64', flags === '' ? 64 : /^(-w|--wrap=)0$/.test(flags) ? Infinity : 0);
}

export function xxd(call: Call): number {
  const [isPlain, columns = '30'] = /^-p(?:-c(\d+))?$/.exec(call.args.join('')) ?? [];
  return encode(call, 'hex', isPlain ? Number(columns) * 2 : 0);
}
