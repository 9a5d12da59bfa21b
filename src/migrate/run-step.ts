import { finishStep } from './curl/finish-step.ts';
import { markExpressions } from './curl/placeholders.ts';
import type { FoundStep, Rewrite } from './rewrite.ts';
import { callsCurl } from './shell/parse-script.ts';
import { Surroundings } from './shell/surroundings.ts';
import { translateScript } from './shell/translate-script.ts';

/** Undefined for a step whose script calls no curl. Throws an `InputFault` for one that has to stay as it is. */
export function rewriteRunStep(found: FoundStep): Rewrite | undefined {
  const { run } = found.step;
  if (typeof run !== 'string' || !/curl/i.test(run) || !callsCurl(markExpressions(run, true)))
    return undefined;
  const surroundings = new Surroundings(found, false);
  const steps = translateScript(surroundings);
  const notes = steps.flatMap(({ remarks, notes: byInput, values }) => [
    ...remarks,
    ...[...byInput].flatMap(([input, texts]) =>
      [...texts].map((text) => (values.has(input) ? `${input}: ${text}` : text)),
    ),
  ]);
  return {
    steps: steps.map((step) => finishStep(step, surroundings.variableNames)),
    notes: [...new Set(notes)],
  };
}
