// Runs a workflow's job as the runner does, as far as the recipes and this repository's workflows need it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { data, Evaluator, Lexer, Parser } from '@actions/expressions';
import { truthy } from '@actions/expressions/result';
import { parse } from 'yaml';
import { tempFolder } from '../support/cleanup.js';
import { runAction, runProgram } from '../support/run.js';
import { asWorkflow, EXPRESSION, isHookline, mapValues } from './workflow.js';

export const SHA = '5f3c1e9a7b2d4c6e8f0a1b3c5d7e9f2a4b6c8d0e';

const GITHUB = {
  sha: SHA,
  ref: 'refs/heads/main',
  repository: 'acme/shop',
  run_id: '9001',
  run_attempt: '1',
};
const NPM_OFFLINE = {
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};
const PROVIDED_BY_THE_TEST = /^actions\/(checkout|setup-node)@/;

function evaluate(expression, contexts) {
  const functions = ['success', 'failure', 'cancelled', 'always'].map((name) => ({
    name,
    minArgs: 0,
    maxArgs: 0,
    call: () => new data.BooleanData(name === 'always' || name === contexts.job.status),
  }));
  const tree = new Parser(new Lexer(expression).lex().tokens, Object.keys(contexts), functions).parse();
  const values = JSON.parse(JSON.stringify(contexts), data.reviver);
  return new Evaluator(tree, values, new Map(functions.map((entry) => [entry.name, entry]))).evaluate();
}

function isDue({ if: condition = 'success()' }, contexts) {
  const namesStatus = /\b(success|failure|cancelled|always)\(\)/.test(condition);
  return truthy(evaluate(namesStatus ? condition : `success() && (${condition})`, contexts));
}

/** Throws unless each URL in the text is on loopback. */
export function onlyLoopback(text) {
  const foreign = text.match(/\b(https?|tcp|postgres):\/\/(?!127\.0\.0\.1:\d+(?:[/?\s]|$))\S*/i);
  if (foreign) throw new Error(`${foreign[0]} has no stand-in.`);
  return text;
}

export async function runScript(script, { cwd, env }) {
  const outputFile = join(tempFolder(), 'output');
  writeFileSync(outputFile, '');
  const result = await runProgram('bash', ['-eo', 'pipefail', '-c', onlyLoopback(script)], {
    cwd,
    env: { ...env, ...NPM_OFFLINE, GITHUB_OUTPUT: outputFile },
  });
  const entries = readFileSync(outputFile, 'utf8').matchAll(/^([\w-]+)(?:=(.*)|<<(.+)\n([^]*?)\n\3)$/gm);
  const outputs = Object.fromEntries([...entries].map(([, name, line, , block]) => [name, line ?? block]));
  return { ...result, outputs, log: result.stdout + result.stderr };
}

function runStep(
  step,
  contexts,
  { cwd, env, signal, rewrite = (text) => text, adjust = (inputs) => inputs },
) {
  const fill = (value) =>
    rewrite(String(value).replace(EXPRESSION, (_, source) => evaluate(source, contexts).coerceString()));
  const options = { cwd, env: { ...env, ...mapValues(step.env, fill) } };
  if (step.run) return runScript(fill(step.run), options);
  if (!isHookline(step)) throw new Error(`${step.uses} cannot be run here.`);
  const inputs = adjust(mapValues(step.with, fill));
  // The variables are checked too, because one of them may open a URL.
  const urls = [inputs.url, inputs['wait-url'], inputs['token-url'], ...Object.values(options.env)];
  onlyLoopback(urls.join('\n'));
  const started = (child) => signal?.addEventListener('abort', () => child.kill('SIGINT'));
  return runAction(inputs, { ...options, started, secrets: Object.values(contexts.secrets) });
}

/**
 * `text` is a workflow or a list of steps. `leg` picks from a matrix of one dimension, `rewrite` changes each value
 * after its expressions, and `adjust` changes a Hookline step's inputs. Aborting `signal` cancels the job. The
 * result's `steps` are those that ran.
 */
export async function runJob(text, { job, leg = 0, github, secrets = {}, vars = {}, ...options } = {}) {
  const { jobs } = parse(asWorkflow(text));
  job ??= Object.keys(jobs)[0];
  const { steps, strategy } = jobs[job];
  const contexts = {
    github: { ...GITHUB, job, ...github },
    job: { status: 'success' },
    runner: { temp: tempFolder() },
    strategy: { 'job-index': leg, 'job-total': Object.values(strategy?.matrix ?? {})[0]?.length ?? 1 },
    matrix: mapValues(strategy?.matrix, (values) => values[leg]),
    steps: {},
    secrets,
    vars,
  };
  const cwd = options.cwd ?? tempFolder();
  const results = [];
  for (const step of steps.filter(({ uses = '' }) => !PROVIDED_BY_THE_TEST.test(uses))) {
    const result = isDue(step, contexts) ? await runStep(step, contexts, { ...options, cwd }) : undefined;
    const outcome = !result ? 'skipped' : result.code === 0 ? 'success' : 'failure';
    if (step.id) contexts.steps[step.id] = { outcome, outputs: result?.outputs ?? {} };
    if (outcome === 'failure' && !step['continue-on-error']) contexts.job.status = 'failure';
    if (options.signal?.aborted) contexts.job.status = 'cancelled';
    if (result) results.push(result);
  }
  return {
    status: contexts.job.status,
    steps: results,
    log: results.map(({ log }) => log).join('\n'),
    errors: results.flatMap(({ errors = [] }) => errors),
    warnings: results.flatMap(({ warnings = [] }) => warnings),
    errorKinds: results.map(({ outputs }) => outputs['error-kind']).filter(Boolean),
  };
}
