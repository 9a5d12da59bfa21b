import { parse } from 'yaml';

const EXPRESSION = /\$\{\{((?:[^'}]|'[^']*')*)\}\}/g;

function evaluate(source, contexts) {
  const values = source.split('||').map((term) => {
    const [, text, json, path] = /^(?:'(.*)'|toJSON\((.*)\)|([\w.-]+))$/.exec(term.trim());
    if (json) return JSON.stringify(evaluate(json, contexts));
    return text ?? path.split('.').reduce((value, key) => value?.[key], contexts);
  });
  return values.find(Boolean) ?? '';
}

/** What the runner makes of a printed step: its inputs and its environment, with the expressions worked out. */
export function readStep(yaml, { env: jobEnv = {}, ...contexts } = {}) {
  const [step, ...others] = parse(yaml);
  if (others.length > 0 || step.uses !== 'OWNER/hookline@v1') throw new Error(`Not one step:\n${yaml}`);
  const filled = (values, env) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        String(value).replace(EXPRESSION, (_, source) => evaluate(source, { ...contexts, env })),
      ]),
    );
  const env = { ...jobEnv, ...filled(step.env ?? {}, jobEnv) };
  return { inputs: filled(step.with, env), env };
}

/** The comments of a printed step, as running text. */
export function commentsOf(yaml) {
  return (yaml.match(/(?<=^ *# ).*/gm) ?? []).join(' ');
}
