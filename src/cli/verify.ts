import { errorCode, fileProblem } from '../support/failure.ts';
import { Inputs, type RawInputs } from '../inputs/inputs.ts';
import { parseReceivedHeaders, parseRequestLine } from '../auth/sign/received-headers.ts';
import { planVerifier } from '../auth/sign/verify.ts';

const [VALID, INVALID, BAD_INPUT] = [0, 1, 2];

const ON_STDIN = 'verify reads the body from stdin. Pipe it in, or add "< FILE".';

function report(lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`hookline verify: ${line}\n`);
}

/** `hookline verify`: checks the signature of the request whose body is on stdin, and gives the exit code. */
export async function verifyCommand(raw: RawInputs): Promise<number> {
  // Other inputs are left out: a hook script may have HOOKLINE_* variables set for the requests that it sends.
  const signing = Object.entries(raw).filter(([name]) => name.startsWith('sign'));
  const surroundings = { env: process.env, cwd: process.cwd(), home: '' };
  // Nothing printed here quotes a key or a signature, so there is nothing to redact.
  const inputs = new Inputs(Object.fromEntries(signing), surroundings, { mask() {}, hide() {} });
  const verifier = planVerifier(inputs, parseRequestLine(raw.headers ?? ''));
  if (raw.body) inputs.fault('body', ON_STDIN);
  if (raw['body-file'] && raw['body-file'] !== '-') inputs.fault('body-file', ON_STDIN);
  if (process.stdin.isTTY) inputs.fault('body', ON_STDIN);
  report(inputs.warnings.map((warning) => `warning: ${warning}`));
  if (!verifier || inputs.faults.length > 0) {
    report(inputs.faults);
    return BAD_INPUT;
  }

  const headers = parseReceivedHeaders(raw.headers ?? '');
  const reason = await verifier({ headers, chunks: process.stdin, now: Date.now() }).catch(
    (error: unknown) => {
      if (!errorCode(error)) throw error;
      return `the body could not be read: ${fileProblem(error)}`;
    },
  );
  if (reason === undefined) return VALID;
  report([`${reason}.`]);
  return INVALID;
}
