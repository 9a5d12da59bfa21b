import { parseScript } from '../../../src/migrate/shell/parse-script.ts';
import { readPasted } from '../../../src/migrate/shell/pasted-text.ts';
import { expandWord } from '../../../src/migrate/shell/run/expand-words.ts';
import { Shell } from '../../../src/migrate/shell/run/shell.ts';
import { Questions, Trial } from '../../../src/migrate/shell/run/trial.ts';
import { Surroundings } from '../../../src/migrate/shell/surroundings.ts';

/** The words of the first command in pasted text, as the shell would hand them to the program. */
export function pastedWords(text) {
  const found = { step: readPasted(text), job: {}, workflow: {}, earlierSteps: [], laterSteps: [] };
  const surroundings = new Surroundings(found, true);
  const trial = new Trial({ setting: new Map() }, new Questions());
  const shell = new Shell({ trial, environment: (name) => surroundings.variable(name) }, {});
  const [{ command }] = parseScript(surroundings.markedScript()).commands;
  return [command.name, ...command.args].flatMap((word) => expandWord(word, shell));
}
