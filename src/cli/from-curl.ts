import { InputFault } from '../inputs/fault.ts';
import { decodeTextFile } from '../inputs/text-file.ts';
import { MiB } from '../support/units.ts';
import { stepForArguments, stepForPasted } from '../migrate/curl/translate.ts';

const USAGE = `Usage: hookline from-curl [curl] ARGUMENTS...
       hookline from-curl < FILE

Prints the workflow step that sends what a curl command sends. Nothing is run or sent.

With no arguments, it reads a pasted command from stdin. That keeps each $VARIABLE a
variable, where your shell would put its value into the step.

Example:
  hookline from-curl -fsSL --retry 3 --json '{"ref": "main"}' https://example.com/deploy

A flag that cannot be translated is named in an error, and the exit code is 2.
`;

export async function fromCurlCommand(args: readonly string[]): Promise<number> {
  const only = args.length === 1 ? args[0] : undefined;
  try {
    if (only === '--help' || only === '-h') process.stdout.write(USAGE);
    else if (args.length === 0) process.stdout.write(stepForPasted(await readPasted()));
    else if (only && /(^|\s)curl(\.exe)?\s/.test(only)) process.stdout.write(stepForPasted(only));
    else process.stdout.write(stepForArguments(args));
    return 0;
  } catch (error) {
    if (!(error instanceof InputFault)) throw error;
    process.stderr.write(`hookline from-curl: ${error.message}\n`);
    return 2;
  }
}

async function readPasted(): Promise<string> {
  if (process.stdin.isTTY) {
    const end = process.platform === 'win32' ? 'Ctrl+Z and Enter' : 'Ctrl+D';
    process.stderr.write(`Paste a curl command, then press Enter and ${end}.\n`);
  }
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MiB)
      throw new InputFault('The text is over 1 MiB. Paste one curl command, with a long body in a file.');
  }
  return decodeTextFile(Buffer.concat(chunks));
}
