import { Document, Pair, Scalar, YAMLMap } from 'yaml';
import { unicodeEscape } from '../../support/escapes.ts';
import { INPUT_NAMES } from '../../inputs/table.ts';
import { isCredentialName } from '../../secrets/secrets.ts';
import { wrap } from '../../support/wrap.ts';
import { expressionOf, isSetByRunner, mapPieces, type Slot, slotsIn } from './slots.ts';
import type { Step } from './step.ts';

const ACTION = 'OWNER/hookline@v1';
const COMMENT_WIDTH = 97;
// The yaml library writes these as they are, but the runner's parser takes them for line breaks or refuses them.
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** The step as an item of a YAML list. */
export function printStep(step: Step): string {
  const { values, env } = resolveSlots(step);
  const inputs = new YAMLMap();
  for (const name of INPUT_NAMES) {
    const value = values.get(name);
    if (value === undefined) continue;
    const key = new Scalar(name);
    key.commentBefore = comment([...(step.notes.get(name) ?? [])]);
    inputs.add(new Pair(key, scalarOf(value)));
  }
  const item = { uses: ACTION, ...(env.size > 0 && { env }), with: inputs };
  const general = [...step.notes].flatMap(([input, notes]) => (values.has(input) ? [] : [...notes]));
  const heading = comment([...variableNotes(step), ...general])?.replace(/^/gm, '#');
  const yaml = new Document([item], { compat: 'yaml-1.1' })
    .toString({ lineWidth: 0, singleQuote: true, doubleQuotedAsJSON: true })
    .replace(UNPRINTABLE, unicodeEscape);
  return heading ? `${heading}\n${yaml}` : yaml;
}

function scalarOf(value: string): Scalar {
  // The runner turns these back into the same text.
  if (/^(true|false|0|[1-9]\d{0,8})$/.test(value)) return new Scalar(JSON.parse(value));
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

function variableNotes(step: Step): string[] {
  const slots = [...step.values.values()].flatMap(slotsIn);
  const own = slots.filter((slot) => slot.kind === 'variable' && !isSetByRunner(slot));
  const names = [...new Set(own.map(({ source }) => source))];
  const secret = names.filter((name) => isCredentialName(name) || /hook/i.test(name));
  if (names.length === 0) return [];
  const advice = secret.length > 0 ? ` Take ${secret.join(', ')} from secrets.` : '';
  return [`Set ${names.join(', ')} in the env of the step, the job or the workflow.${advice}`];
}

/** Turns each slot into `${NAME}` or an expression, and keeps all other text from being taken for either. */
function resolveSlots(step: Step): { values: Map<string, string>; env: Map<string, string> } {
  const texts = [...step.values.values()];
  const literal = new Set(texts.flatMap((text) => text.match(/(?<=\$\{)\w+(?=\})/g) ?? []));
  const variables = texts.flatMap(slotsIn).filter(({ kind }) => kind === 'variable');
  const taken = new Set([...literal, ...variables.map(({ source }) => source)]);
  const names = new Map<string, string>();
  const env = new Map<string, string>();

  const nameOf = (slot: Slot): string => {
    const expression = expressionOf(slot);
    let name = names.get(expression);
    if (name) return name;
    name = slot.kind === 'variable' ? slot.source : /^env\.(\w+)$/.exec(expression)?.[1];
    if (name === undefined || literal.has(name)) {
      name = suggestedName(expression);
      while (taken.has(name)) name += `_${taken.size}`;
      env.set(name, `\${{ ${expression} }}`);
    }
    taken.add(name);
    names.set(expression, name);
    return name;
  };

  const values = new Map<string, string>();
  for (const [input, text] of step.values) {
    const resolved = mapPieces(
      text,
      (piece) => piece.replaceAll('${{', () => "${{ '${{' }}"),
      (slot) => (slot.expands ? `\${${nameOf(slot)}}` : `\${{ ${expressionOf(slot)} }}`),
    );
    values.set(input, resolved);
  }
  if (names.size > 0) values.set('expand-env', [...new Set(names.values())].join(', '));
  return { values, env };
}

/** Of two words, so that it is no variable that Node or the runner acts on, as PATH is. */
function suggestedName(expression: string): string {
  const words = /[a-z_][\w.-]*/i.exec(expression)?.[0].split('.') ?? [];
  const name = words.slice(-2).join('_').replaceAll('-', '_').toUpperCase();
  const isUsable = /^(?!GITHUB_|RUNNER_|INPUT_|NODE_|ACTIONS_|HTTPS?_|NO_)[A-Z]\w*_/.test(name);
  return isUsable ? name : `THE_${name.replace(/^GITHUB_/, '')}`;
}
