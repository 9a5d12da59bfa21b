import { Document, Pair, Scalar, YAMLMap } from 'yaml';
import type { InputName } from '../../inputs/table.ts';
import { isCredentialName } from '../../secrets/secrets.ts';
import { unicodeEscape } from '../../support/escapes.ts';
import { wrap } from '../../support/wrap.ts';
import { asMapping } from '../actions/mapping.ts';
import type { FoundStep, Mapping } from '../rewrite.ts';
import { carryOver } from '../workflow/carry-over.ts';
import { finishStep } from './finish-step.ts';
import { isRunnerVariable, placeholdersIn } from './placeholders.ts';
import type { StepBuilder } from './step-builder.ts';

const COMMENT_WIDTH = 97;
// The yaml library writes these as they are, but the runner's parser takes them for line breaks or refuses them.
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** The steps as items of a YAML list. The name, `if`, `env` and the like of the step that was pasted carry over. */
export function printSteps(steps: readonly StepBuilder[], pasted: FoundStep, uses: string): string {
  const namesInUse = Object.keys(asMapping(pasted.step.env));
  const rewrite = { steps: steps.map((step) => finishStep(step, namesInUse)), notes: [] };
  const items = carryOver(pasted, rewrite, uses, []);
  return steps.map((step, index) => printStep(step, asMapping(items[index]))).join('');
}

function printStep(step: StepBuilder, item: Mapping): string {
  const inputs = new YAMLMap();
  for (const [name, value] of Object.entries(asMapping(item.with))) {
    const key = new Scalar(name);
    key.commentBefore = comment([...(step.notes.get(name as InputName) ?? [])]);
    inputs.add(new Pair(key, typeof value === 'string' ? scalarOf(value) : value));
  }
  const general = [...step.notes].flatMap(([input, notes]) => (step.values.has(input) ? [] : [...notes]));
  const heading = comment([...variableNotes(step), ...step.remarks, ...general])?.replace(/^/gm, '#');
  const yaml = new Document([{ ...item, with: inputs }], { compat: 'yaml-1.1' })
    .toString({ lineWidth: 0, singleQuote: true, doubleQuotedAsJSON: true })
    .replace(UNPRINTABLE, unicodeEscape);
  return heading ? `${heading}\n${yaml}` : yaml;
}

function scalarOf(value: string): Scalar {
  const scalar = new Scalar(value);
  // Blanks at an edge would not survive an editor, or the indenting of the step.
  const isFragile =
    /[\x00-\x09\x0b-\x1f]|^\s|\s\n$| \n/.test(value) || (value.includes('\n') && value.endsWith(' '));
  if (isFragile || value.search(UNPRINTABLE) >= 0) scalar.type = 'QUOTE_DOUBLE';
  else if (value.includes('\n')) scalar.type = 'BLOCK_LITERAL';
  return scalar;
}

function comment(notes: readonly string[]): string | undefined {
  const lines = notes.flatMap((note) => wrap(note, COMMENT_WIDTH));
  return lines.length > 0 ? lines.map((text) => ` ${text}`).join('\n') : undefined;
}

function variableNotes(step: StepBuilder): string[] {
  const placeholders = [...step.values.values(), step.condition ?? ''].flatMap(placeholdersIn);
  const own = placeholders.filter(
    ({ kind, source, definition }) =>
      kind === 'variable' && definition === undefined && !isRunnerVariable(source),
  );
  const names = [...new Set(own.map(({ source }) => source))];
  const secret = names.filter((name) => isCredentialName(name) || /hook/i.test(name));
  if (names.length === 0) return [];
  const advice = secret.length > 0 ? ` Take ${secret.join(', ')} from secrets.` : '';
  return [`Set ${names.join(', ')} in the env of the step, the job or the workflow.${advice}`];
}
