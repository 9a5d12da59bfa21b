import { InputFault, parseEach } from '../../inputs/fault.ts';
import { Curl } from './arguments.ts';
import {
  translateFailure,
  translateMethod,
  translateRedirects,
  translateRetries,
  translateTimeLimits,
} from './behaviour.ts';
import { translateContent } from './headers.ts';
import { translateCookieFile, translateProxy, translateRoute, translateTls } from './network.ts';
import { translateOutput } from './output.ts';
import { parsePasted, type ShellCommand } from './pasted.ts';
import { printStep } from './print.ts';
import { markExpressions } from './slots.ts';
import { Step } from './step.ts';
import { translateUrl } from './url.ts';

const PROGRAM = /^([/\\.]\S*[/\\]|[/\\])?curl(\.exe)?$/i;

const TRANSLATORS: readonly ((curl: Curl, step: Step) => void)[] = [
  translateUrl,
  translateMethod,
  translateContent,
  translateFailure,
  translateTimeLimits,
  translateRetries,
  translateRedirects,
  translateTls,
  translateRoute,
  translateProxy,
  translateCookieFile,
  translateOutput,
];

/** The step for curl's arguments, which a shell has already split. Throws an `InputFault`. */
export function stepForArguments(args: readonly string[]): string {
  const words = args.map(markExpressions);
  return stepFor({ words: PROGRAM.test(words[0] ?? '') ? words.slice(1) : words });
}

/** The step for the text of a whole command. Throws an `InputFault`. */
export function stepForPasted(text: string): string {
  const command = parsePasted(text);
  const [program = '', ...words] = command.words;
  if (PROGRAM.test(program)) return stepFor({ ...command, words });
  throw new InputFault(
    'The text does not start with "curl". Paste one curl command, with nothing before it.',
  );
}

function stepFor(command: ShellCommand): string {
  const [curl, step] = [new Curl(command), new Step()];
  parseEach(TRANSLATORS, (translate) => translate(curl, step));
  return printStep(step);
}
