import { type Curl, untranslatable } from './arguments.ts';
import { pathOf, type Step } from './step.ts';

const NO_FILE = /^(-|\/dev\/(null|stdout|stderr)|nul)$/i;

export function translateOutput(curl: Curl, step: Step): void {
  const file = outputFile(curl);
  if (file) step.set('output-file', file, 'Only a complete reply that passed replaces the file.');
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
  const redirected = NO_FILE.test(curl.stdout ?? '-') ? undefined : curl.stdout;
  if (urls > 1 && (output ?? redirected)) {
    throw untranslatable(output ?? { flag: '"> FILE"' }, 'Translate each URL by itself, or give each -O.');
  }
  if (output) return folder + pathOf(output.value);
  // With -o or -w, what reached the file was not the body.
  return redirected && !curl.has('output', 'write-out') ? pathOf(redirected) : undefined;
}
