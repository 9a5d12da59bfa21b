import { VARIABLE } from './expansion.ts';
import type { Inputs, RawInputs } from './inputs.ts';
import { INPUT_NAMES, type InputName } from './table.ts';

const SENT: readonly InputName[] = ['url', 'query', 'headers', 'body', 'files'];
// These report their own slips, with the place.
const CHECKS: readonly InputName[] = ['expect', 'abort-if', 'extract'];

/** A `${NAME}` that goes out as it stands would pass unseen. It is called once all else is planned. */
export function checkVariableUse(inputs: Inputs, raw: RawInputs): void {
  const { expansion, env } = inputs;
  for (const name of INPUT_NAMES.filter(
    (candidate) => inputs.has(candidate) && !CHECKS.includes(candidate),
  )) {
    const text = raw[name] ?? '';
    if (!SENT.includes(name) && expansion.isIn(text)) {
      inputs.fault(name, 'expand-env does not work here. Use an expression, such as ${{ env.NAME }}.');
    } else if (SENT.includes(name) && !inputs.has('expand-env') && text.includes('${')) {
      const [, variable] =
        [...text.matchAll(VARIABLE)].find(([, key = '']) => typeof env[key] === 'string') ?? [];
      if (variable)
        inputs.warn(
          name,
          `\${${variable}} is sent as it stands. To fill it in, list ${variable} in expand-env.`,
        );
    }
  }
  const unused = [...expansion.variables.keys()].find((name) => !expansion.used.has(name));
  if (unused && inputs.faults.length === 0) {
    inputs.warn(
      'expand-env',
      `${unused} is not used. Write it as \${${unused}}, with the braces. A streamed file is not expanded.`,
    );
  }
}
