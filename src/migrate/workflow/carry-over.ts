// Gives each new step the old step's `name`, `id`, `if`, `env` and the like, so that together they behave as it did.
import { InputFault } from '../../inputs/fault.ts';
import { INPUT_NAMES } from '../../inputs/table.ts';
import { hasExpression, wholeExpression } from '../actions/expressions.ts';
import { textOf } from '../actions/mapping.ts';
import type { FoundStep, Mapping, Rewrite } from '../rewrite.ts';
import { keeperOfId } from './later-reads.ts';
import type { Reference } from './references.ts';
import { environmentOf } from './step-env.ts';

const CARRIED_KEYS = ['name', 'id', 'if', 'continue-on-error', 'timeout-minutes', 'env'];
export const REPLACED_KEYS = ['uses', 'with', 'run', 'shell', 'working-directory'];
const STATUS_FUNCTION = /\b(success|failure|always|cancelled)\s*\(/i;

/** The new steps as plain data. Throws an `InputFault` if they could not behave as the old one did. */
export function carryOver(
  found: FoundStep,
  rewrite: Rewrite,
  uses: string,
  references: readonly Reference[],
): Mapping[] {
  const { step: old } = found;
  const unknown = Object.keys(old).find((key) => ![...CARRIED_KEYS, ...REPLACED_KEYS].includes(key));
  if (unknown)
    throw new InputFault(`Its key "${unknown}" is not known. Remove it, or rewrite the step by hand.`);

  // A script ends at its first failure. The runner does the same for steps, except in these two cases.
  const goesOnAfterFailure = STATUS_FUNCTION.test(textOf(old.if)) || Boolean(old['continue-on-error']);
  const newId = idMaker(found, references);
  const guards: string[] = [];
  return rewrite.steps.map((step, index) => {
    const conditions = [...guards, ...(step.condition ? [step.condition] : [])];
    const stopsTheRest = goesOnAfterFailure && !step.continuesOnError && index < rewrite.steps.length - 1;
    const ownId = step === keeperOfId(rewrite) ? old.id : undefined;
    const id = ownId ?? (stopsTheRest ? newId() : undefined);
    if (stopsTheRest) guards.push(`steps.${textOf(id)}.outcome != 'failure'`);
    const entries = Object.entries({
      name: index > 0 && old.name ? `${textOf(old.name)} (${index + 1})` : old.name,
      id,
      if: conditions.length > 0 ? allOf([...oldCondition(old), ...conditions]) : old.if,
      'continue-on-error': step.continuesOnError ? true : old['continue-on-error'],
      'timeout-minutes': old['timeout-minutes'],
      uses,
      env: environmentOf(old, step),
      with: Object.fromEntries(
        INPUT_NAMES.filter((name) => step.inputs.has(name)).map((name) => [
          name,
          typed(step.inputs.get(name) ?? ''),
        ]),
      ),
    });
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  });
}

/** A number or a boolean needs no quotes where the runner turns it back into the same text. */
function typed(text: string): unknown {
  return /^(true|false|0|[1-9]\d{0,8})$/.test(text) ? JSON.parse(text) : text;
}

function idMaker(
  { step, earlierSteps, laterSteps }: FoundStep,
  references: readonly Reference[],
): () => string {
  const taken = new Set([...earlierSteps, step, ...laterSteps].map(({ id }) => textOf(id).toLowerCase()));
  for (const { path } of references) taken.add(path[0] ?? '*');
  return () => {
    if (taken.has('*')) {
      throw new InputFault(
        'Its requests would need steps with ids of their own, and an expression in the job reads all steps that have one. Split the step by hand.',
      );
    }
    for (let number = 1; ; number++) {
      const id = `${textOf(step.id) || 'request'}-${number}`;
      if (taken.has(id.toLowerCase())) continue;
      taken.add(id.toLowerCase());
      return id;
    }
  };
}

function oldCondition(old: Mapping): string[] {
  const text = textOf(old.if);
  if (text.trim() === '') return [];
  const condition = hasExpression(text) ? wholeExpression(text) : text.trim();
  if (condition !== undefined) return [condition];
  throw new InputFault(
    'Its "if" has text around an expression, and so always holds. Write it as one expression.',
  );
}

function allOf(conditions: readonly string[]): string {
  if (conditions.some((condition) => /(?<![\w.'-])secrets\s*[.[]/i.test(condition)))
    throw new InputFault(
      'It would need an "if" on a secret, which GitHub refuses. Put the secret in the env of the job.',
    );
  const needsBrackets = (condition: string): boolean => conditions.length > 1 && condition.includes('||');
  return conditions
    .map((condition) => (needsBrackets(condition) ? `(${condition})` : condition))
    .join(' && ');
}
