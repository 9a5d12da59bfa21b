import { type Curl, untranslatable } from './arguments.ts';
import { pathOf, type StepBuilder } from './step-builder.ts';

export const NO_FILE = /^(-|\/dev\/(null|stdout|stderr)|nul)$/i;

export const SAVES_ONLY_PASSING = 'Only a complete reply that passed replaces the file.';

export function translateOutput(curl: Curl, step: StepBuilder): void {
  const file = outputFile(curl);
  if (file) step.set('output-file', file, SAVES_ONLY_PASSING);
  // curl's k, M and G are powers of 1024.
  step.copy('max-response-size', curl.last('max-filesize'), (size) => size.replace(/(?<=\d)[kmg]$/i, '$&iB'));
  if (curl.has('verbose')) step.set('log', 'verbose');

  const dump = curl.last('dump-header');
  if (dump && !NO_FILE.test(dump.value)) {
    throw untranslatable(dump, "Take it out, and read the step's headers output.");
  }
  if (curl.has('include', 'dump-header', 'write-out')) {
    step.note(
      'summary',
      "What curl printed is in the step's outputs: status-code, headers, timing, size and body.",
    );
  }
}

function outputFile(curl: Curl): string | undefined {
  const urls = curl.all('url').length;
  const outputs = curl
    .all('output', 'remote-name')
    .filter(({ value, isOff }) => !isOff && !NO_FILE.test(value));
  const typedFolder = curl.value('output-dir');
  const folder = typedFolder ? pathOf(typedFolder).replace(/\/?$/, '/') : '';
  const named = outputs.filter(({ name }) => name === 'output');
  if (named.length === 0 && (outputs.length >= urls || curl.has('remote-name-all'))) return folder || './';

  const [output] = outputs;
  if (output && urls > 1) throw untranslatable(output, 'Translate each URL by itself, or give each -O.');
  return output && folder + pathOf(output.value);
}
