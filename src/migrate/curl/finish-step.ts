import type { InputName } from '../../inputs/table.ts';
import type { NewStep } from '../rewrite.ts';
import { expressionOf, mapPieces, type Placeholder, placeholdersIn } from './placeholders.ts';
import type { StepBuilder } from './step-builder.ts';

// An `if` cannot read secrets, and most other values may be numbers or booleans. In `env` they are text, as in the shell.
const TEXT_IN_CONDITION =
  /^((env|vars|runner)\.\w+|github\.(event_name|ref|ref_name|ref_type|head_ref|base_ref|actor|repository)|job\.status|needs\.[\w-]+\.result)$/;

/** Turns each placeholder into `${NAME}` or an expression, and keeps all other text from being taken for either. */
export function finishStep(step: StepBuilder, namesInUse: Iterable<string> = []): NewStep {
  const texts = [...step.values.values(), step.condition ?? ''];
  const literal = new Set(texts.flatMap((text) => text.match(/(?<=\$\{)\w+(?=\})/g) ?? []));
  const variables = texts.flatMap(placeholdersIn).filter(({ kind }) => kind === 'variable');
  const taken = new Set([...namesInUse, ...literal, ...variables.map(({ source }) => source)]);
  const names = new Map<string, string>();
  const env = new Map<string, string>();

  const nameOf = (placeholder: Placeholder): string => {
    if (placeholder.kind === 'time') return placeholder.source;
    const expression = expressionOf(placeholder);
    let name = names.get(expression);
    if (name) return name;
    name = placeholder.kind === 'variable' ? placeholder.source : /^env\.(\w+)$/.exec(expression)?.[1];
    // The runner hands an action its inputs as INPUT_…, over any variable of the same name.
    if (name === undefined || literal.has(name) || /^INPUT_/i.test(name)) {
      name = suggestedName(expression);
      while (taken.has(name)) name += `_${taken.size}`;
      env.set(name, `\${{ ${expression} }}`);
    }
    taken.add(name);
    names.set(expression, name);
    return name;
  };

  const expanded = new Set<string>();
  const written = (placeholder: Placeholder): string => {
    if (!placeholder.expands) return `\${{ ${expressionOf(placeholder)} }}`;
    expanded.add(nameOf(placeholder));
    return `\${${nameOf(placeholder)}}`;
  };
  const inputs = new Map<InputName, string>();
  for (const [input, text] of step.values) {
    inputs.set(
      input,
      mapPieces(text, (piece) => piece.replaceAll('${{', () => "${{ '${{' }}"), written),
    );
  }
  if (expanded.size > 0) inputs.set('expand-env', [...expanded].join(', '));
  const inCondition = (placeholder: Placeholder): string =>
    placeholder.kind === 'variable' || TEXT_IN_CONDITION.test(placeholder.source)
      ? expressionOf(placeholder)
      : `env.${nameOf(placeholder)}`;
  return {
    inputs,
    condition: step.condition && mapPieces(step.condition, String, inCondition),
    env,
    continuesOnError: step.continuesOnError,
    keepsId: step.keepsId,
  };
}

/** The name has two words, so that it cannot be one that Node or the runner acts on, such as PATH. */
function suggestedName(expression: string): string {
  const words = /[a-z_][\w.-]*/i.exec(expression.replace("format('{0}', ", ''))?.[0].split('.') ?? [];
  const name = words.slice(-2).join('_').replaceAll('-', '_').toUpperCase();
  const isUsable = /^(?!GITHUB_|RUNNER_|INPUT_|NODE_|ACTIONS_|HTTPS?_|NO_)[A-Z]\w*_/.test(name);
  return isUsable ? name : `THE_${name.replace(/^GITHUB_/, '')}`;
}
