import { isDeepStrictEqual } from 'node:util';
import { isMap, visit } from 'yaml';
import { InputFault, unlessFaulty } from '../../inputs/fault.ts';
import { asMapping, mappingAt } from '../actions/mapping.ts';
import type { ActionRewrite } from '../actions/old-step.ts';
import type { FoundStep, Mapping } from '../rewrite.ts';
import { carryOver } from './carry-over.ts';
import { checkLiteralInputs } from './check-inputs.ts';
import { versionComment } from './comments.ts';
import { applyEdits } from './edits.ts';
import { checkLaterReads, renamingOf } from './later-reads.ts';
import { referencesIn, renameInData, renameInSource } from './references.ts';
import { replaceStep } from './step-text.ts';
import { type StepList, WorkflowFile } from './workflow-file.ts';

export interface Migration {
  /** What to write after `uses:`. */
  readonly uses: string;
  /** Undefined for a step that sends no request. `version` is from the comment after a pinned action. */
  readonly rewrite: (found: FoundStep, version: string | undefined) => ActionRewrite | undefined;
}

export interface MigratedStep {
  readonly file: WorkflowFile;
  readonly stepCount: number;
  readonly notes: readonly string[];
}

const SHARED =
  'It shares YAML with another place through an anchor or an alias. Write both out, and run this again.';
const NOT_EDITABLE =
  'Its YAML could not be edited without changing something else. Write it as plain "key: value" lines.';

/** The file with one step rewritten, if that step sends a request. Throws an `InputFault` if it has to stay. */
export function migrateStep(
  file: WorkflowFile,
  list: StepList,
  index: number,
  migration: Migration,
): MigratedStep | undefined {
  const found = file.found(list, index);
  const sequence = file.sequence(list);
  const node = sequence?.items[index];
  const old = isMap(node)
    ? { text: file.text, node, data: found.step, isInFlowList: Boolean(sequence?.flow) }
    : undefined;
  const rewrite = migration.rewrite(found, old && versionComment(old));
  if (!rewrite) return undefined;
  if (!old) throw new InputFault(SHARED);

  rewrite.steps.forEach(checkLiteralInputs);
  const scope = mappingAt(file.data, list.scope);
  const references = referencesIn(scope);
  const notes = [...rewrite.notes, ...checkLaterReads(found.step, rewrite, references)];
  const steps = carryOver(found, rewrite, migration.uses, references);
  if (steps.length > 1 && 'timeout-minutes' in found.step)
    notes.push(`Each of the ${steps.length} steps has the timeout-minutes that the old step had for all.`);

  const renaming = renamingOf(found.step, rewrite);
  const replacement = replaceStep(old, steps);
  const renames = renameInSource(file, list, renaming).filter(
    ({ start, end }) => end <= replacement.start || start >= replacement.end,
  );
  const renamed = withValueAt(file.data, list.scope, renameInData(scope, renaming));
  const newList = (mappingAt(renamed, list.path).steps as unknown[]).toSpliced(index, 1, ...steps);
  const edited = readBack(
    applyEdits(file.text, [replacement, ...renames]),
    withValueAt(renamed, [...list.path, 'steps'], newList),
  );
  if (!edited) throw new InputFault(hasAlias(file) ? SHARED : NOT_EDITABLE);
  return { file: edited, stepCount: steps.length, notes };
}

function withValueAt(data: unknown, [key, ...rest]: readonly string[], value: unknown): Mapping {
  if (key === undefined) return asMapping(value);
  const mapping = asMapping(data);
  return { ...mapping, [key]: rest.length > 0 ? withValueAt(mapping[key], rest, value) : value };
}

/** An edit counts only if the whole file then reads as was meant. This also finds what an anchor would carry elsewhere. */
function readBack(text: string, meant: Mapping): WorkflowFile | undefined {
  const file = unlessFaulty(() => new WorkflowFile(text));
  return file && isDeepStrictEqual(file.data, meant) ? file : undefined;
}

function hasAlias({ document }: WorkflowFile): boolean {
  let isFound = false;
  visit(document, { Alias: () => void (isFound = true) });
  return isFound;
}
