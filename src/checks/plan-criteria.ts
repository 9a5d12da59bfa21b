import { now } from '../support/clock.ts';
import { parseEach } from '../inputs/fault.ts';
import type { Given, Inputs } from '../inputs/inputs.ts';
import { unquote, type Pair } from '../inputs/pairs.ts';
import { contentLines } from '../inputs/values.ts';
import { judge, readCheck, type Check, type Outcome } from './check.ts';
import type { CheckInputs, CheckResult, Criteria, Facts, Findings } from './criteria.ts';
import { Cursor } from './cursor.ts';
import { doubtAbout } from './likely-slips.ts';
import { evidenceOf, type Evidence } from './evidence.ts';
import { claimName, extract, readExtraction } from './extract.ts';
import { Stopped } from './time-limit.ts';
import { pathCompilerFor } from './jsonpath.ts';
import type { Language, Need, Subject } from './subjects.ts';

/** A check or an extraction, ready to run. */
interface Task {
  readonly input: CheckResult['input'];
  readonly source: string;
  readonly subject: Subject;
  /** The output that an extraction sets. */
  readonly name?: string;
  run(evidence: Evidence): Promise<Outcome & { value?: string }>;
}

const LONG_CHECK_MS = 20;

export async function planCriteria(inputs: Inputs, given: CheckInputs): Promise<Criteria> {
  const [expectLines, abortLines] = [linesOf(given.expect.value), linesOf(given.abortIf.value)];
  const pairs = given.extract.value ?? [];
  const texts = [...expectLines, ...abortLines].map(({ text }) => text);
  const compilePath = await pathCompilerFor(texts.concat(pairs.map(({ value }) => value.trim())));
  const language = { compilePath, expansion: inputs.expansion };
  const expected = planChecks(inputs, given.expect, 'expect', expectLines, language);
  const aborting = planChecks(inputs, given.abortIf, 'abort-if', abortLines, language);
  const extractions = planExtractions(inputs, given.extract, language);
  const tasks: Task[] = [...expected, ...aborting, ...extractions];
  const isOnStatus = ({ subject }: Check): boolean => subject.name === 'status';
  const onStatus = [...expected, ...aborting].filter(isOnStatus);
  const needs = (need: Need): boolean => tasks.some(({ subject }) => subject.needs === need);
  return {
    // Those of faulty pairs too, so that `mask` is not blamed for naming one.
    extractNames: pairs.map(({ name }) => name),
    hasExpect: expected.length > 0,
    identifiesPage: expected.some(({ subject }) => !/^(status|time\..*)$/.test(subject.name)),
    judgesStatus: expected.some(isOnStatus),
    needsReply: tasks.some(({ subject }) => subject.needs !== undefined),
    needsBody: needs('body'),
    needsSha256: needs('sha256'),
    asksForStatus: (status) =>
      onStatus.some(
        ({ operator, isNegated, test }) =>
          ['==', 'in'].includes(operator) && !isNegated && test(status) === true,
      ),
    evaluate: (facts, signal) => evaluate(tasks, facts, signal),
  };
}

function linesOf(input = ''): Cursor[] {
  const typed = input.split(/\r\n|\r|\n/);
  return contentLines(input).map(({ text, number }) => {
    // A line of a YAML list may still have its quotes.
    const check = unquote(text).trim();
    const indent = (typed[number - 1] ?? '').indexOf(text) + (check === text ? 0 : 1);
    return new Cursor(check, (index) => `Line ${number}, column ${indent + index + 1}`);
  });
}

function planChecks(
  inputs: Inputs,
  { name }: Given<string>,
  input: 'expect' | 'abort-if',
  lines: readonly Cursor[],
  language: Language,
): (Check & Task)[] {
  const plan = (line: Cursor): Check & Task => {
    const check = line.placing(() => readCheck(line, language));
    const doubt = doubtAbout(check, input, language.expansion);
    if (doubt) inputs.warn(name, `${line.place}: ${doubt}`);
    return { ...check, input, source: line.text, run: (evidence) => judge(check, input, evidence) };
  };
  return inputs.check(name, () => parseEach(lines, plan)) ?? [];
}

function planExtractions(inputs: Inputs, given: Given<readonly Pair[]>, language: Language): Task[] {
  const taken = new Set<string>();
  const read = (): Task[] =>
    parseEach(given.value ?? [], ({ name, value, place }) => {
      const cursor = new Cursor(value.trim(), (index) =>
        index === 0 ? place : `${place}, character ${index + 1} after the name`,
      );
      cursor.placing(() => claimName(name, taken));
      const extraction = cursor.placing(() => readExtraction(cursor, language));
      const run: Task['run'] = (evidence) => extract(extraction, evidence);
      return { input: 'extract', source: `${name}: ${cursor.text}`, subject: extraction.subject, name, run };
    });
  return inputs.check(given.name, read) ?? [];
}

async function evaluate(tasks: readonly Task[], facts: Facts, signal: AbortSignal): Promise<Findings> {
  const evidence = evidenceOf(facts);
  const results: CheckResult[] = [];
  const extracted = new Map<string, string>();
  let busySince = now();
  for (const task of tasks) {
    if (now() - busySince > LONG_CHECK_MS) {
      // A whole turn of the event loop, in whatever phase it is now: timers are due and signals are read.
      await new Promise((resume) => setTimeout(() => setImmediate(resume)));
      busySince = now();
    }
    if (results.length > 0) signal.throwIfAborted();
    const { input, source, subject, name } = task;
    const { value, ...outcome } = await task.run(evidence).catch(failIfStopped);
    results.push({ input, source, ...outcome, ...(subject.isVolatile && { volatile: true }) });
    if (name !== undefined && value !== undefined) extracted.set(name, value);
  }
  return { results, extracted };
}

function failIfStopped(error: unknown): Outcome & { value?: string } {
  if (error instanceof Stopped) return { passed: false, note: error.message };
  throw error;
}
