// The commands that steer a script, take time, or make a value from nothing.
import { InputFault } from '../../../inputs/fault.ts';
import { computedText, placeholdersIn, placeholderText } from '../../curl/placeholders.ts';
import { parseScript } from '../parse-script.ts';
import { numbers } from '../run/expand-words.ts';
import { openFile, removeFile, TEMPORARY } from '../run/files.ts';
import { type Call, type Command, jump, Shell } from '../run/shell.ts';
import { withKnownValues } from '../run/text-samples.ts';
import { describe, numberIn } from '../run/values.ts';
import { curl } from './curl.ts';

const TIMED_OUT = 124;

const leave =
  (kind: 'exit' | 'return'): Command =>
  ({ args: [code], shell }) =>
    jump(kind, code === undefined ? shell.status : whole(code, kind) % 256);

const leaveRound =
  (kind: 'break' | 'continue'): Command =>
  ({ args }) => {
    if (args.length === 0) jump(kind);
    throw new InputFault(`The script leaves several loops with one "${kind}". Use one loop.`);
  };

function whole(text: string, command: string): number {
  return numberIn(text) ?? unknownNumber(text, command);
}

function unknownNumber(text: string, command: string): never {
  throw new InputFault(
    `The number that the script gives ${command} depends on ${describe(text) || 'text that is none'}. Write the number out.`,
  );
}

function secondsIn(text: string, command: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?|\.\d+)([smh]?)$/.exec(withKnownValues(text)) ?? [];
  return amount ? Number(amount) * ({ m: 60, h: 3600 }[unit] ?? 1) : unknownNumber(text, command);
}

function set({ args, shell }: Call): number {
  const { options } = shell;
  const switches = args.join(' ').replace(/([-+])([a-z]*)o (\w+)/g, '$1$2 $1$3');
  for (const word of switches.split(' ')) {
    const [isOn, name] = [word.startsWith('-'), word.slice(1)];
    if (name === 'pipefail') options.pipefail = isOn;
    else if (name === 'errexit' || /^[Euvx]*e[Eeuvx]*$/.test(name)) options.exitsOnError = isOn;
    else if (!/^[-+]([Euvx]*|nounset|xtrace|errtrace)$/.test(word)) {
      throw new InputFault('The script sets a shell option other than -e, -u, -x and pipefail. Take it out.');
    }
  }
  shell.handlesErrors = !options.exitsOnError;
  return 0;
}

function sleep({ args, shell }: Call): number {
  const end = args.reduce((time, text) => time + secondsIn(text, 'sleep'), shell.trial.clock);
  shell.trial.clock = Math.min(end, shell.deadline);
  if (shell.deadline < Infinity) shell.trial.counts.add(String(end));
  if (end < shell.deadline) return 0;
  shell.trial.readsClock = true;
  return jump('exit', TIMED_OUT);
}

function date({ args, shell, write }: Call): number {
  const typed = args.map((word) =>
    word.replace('--utc', '-u').replace('%F', '%Y-%m-%d').replace('%T', '%H:%M:%S'),
  );
  const format = typed.toSorted().join(' ');
  const source = /^\+%s( -u)?$/.test(format)
    ? 'NOW_UNIX'
    : format === '+%Y-%m-%dT%H:%M:%SZ -u'
      ? 'NOW'
      : undefined;
  write(
    source
      ? `${placeholderText({ kind: 'time', source, index: shell.trial.clock })}\n`
      : `${computedText('$(date) in a format other than +%s or -u +%FT%TZ')}\n`,
  );
  return 0;
}

function seq({ args, write }: Call): number {
  const [first = 1, second, third] = args.map((text) => whole(text, 'seq'));
  const counted =
    second === undefined
      ? numbers(1, 1, first)
      : third === undefined
        ? numbers(first, 1, second)
        : numbers(first, second, third);
  write(counted.map((number) => `${number}\n`).join(''));
  return 0;
}

function mktemp({ args, shell, position, write }: Call): number {
  if (args.includes('-d'))
    throw new InputFault('The script makes a folder, which a step cannot do. Use a file.');
  openFile(shell.trial, TEMPORARY + position, false);
  write(`${TEMPORARY}${position}\n`);
  return 0;
}

function rm({ args, shell }: Call): number {
  const others = args.filter((word) => !word.startsWith('-') && !removeFile(shell.trial, word));
  // A reply's file is missing where no reply came.
  if (
    others.length === 0 ||
    shell.trial.requests.some(({ curl }) => others.includes(curl.value('output') ?? ''))
  ) {
    return Number(others.length > 0 && !args.some((word) => /^-\w*f/.test(word)));
  }
  throw new InputFault('The script removes a file that it did not write. Move that to a step of its own.');
}

function trap({ args: [action = '', signal], shell }: Call): number {
  const removesFiles = /^rm -r?f [^;&|`()]+$/.test(action) && signal === 'EXIT';
  if (removesFiles && [...shell.trial.files.keys()].some((path) => path.startsWith(TEMPORARY))) return 0;
  throw new InputFault('The script sets a trap. Move what it does to a later step with "if: always()".');
}

export const BUILTINS: Readonly<Record<string, Command>> = {
  true: () => 0,
  ':': () => 0,
  false: () => 1,
  exit: leave('exit'),
  return: leave('return'),
  break: leaveRound('break'),
  continue: leaveRound('continue'),
  shift({ args: [count = '1'], shell }) {
    shell.parameters = shell.parameters.slice(whole(count, 'shift'));
    return 0;
  },
  set,
  sleep,
  date,
  seq,
  mktemp,
  rm,
  trap,
  timeout,
  bash,
};

/** `timeout 60 bash -c 'until curl …'` is how a script puts a time limit on a loop. */
function timeout(call: Call): number {
  const [limit = '', name = '', ...args] = call.args;
  if (name !== 'bash' && name !== 'curl') {
    throw new InputFault(
      "The script puts timeout before something other than curl or bash -c, or gives it a flag. Use one of those two, or curl's --max-time.",
    );
  }
  const shell = call.shell.subshell();
  // To timeout, 0 means no limit.
  shell.deadline = Math.min(shell.deadline, shell.trial.clock + (secondsIn(limit, 'timeout') || Infinity));
  return (name === 'curl' ? curl : bash)({ ...call, name, args, shell });
}

function bash(call: Call): number {
  const { args, shell: outer, stdin } = call;
  const [flag, text = ''] = args;
  if (flag !== '-c' || args.length !== 2 || placeholdersIn(text).some(({ kind }) => kind === 'reply')) {
    throw new InputFault(
      stdin
        ? 'The script pipes the reply into bash, which a Hookline step cannot run. Save the reply with output-file, and run it in a later step.'
        : 'The script runs another script, which a Hookline step cannot do. Move that to a step of its own.',
    );
  }
  const shell = new Shell(outer.host, { exitsOnError: false, pipefail: false });
  shell.deadline = outer.deadline;
  for (const name of outer.exported) shell.variables.set(name, outer.values(name));
  return outer.host.run(parseScript(text), shell, call);
}
