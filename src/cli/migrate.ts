import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { isAbsolute, join, parse, relative, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { InputFault } from '../inputs/fault.ts';
import { parseActionName, PLACEHOLDER_ACTION } from '../migrate/action-name.ts';
import { rewriteActionStep } from '../migrate/actions/action-step.ts';
import { rewriteRunStep } from '../migrate/run-step.ts';
import type { Migration } from '../migrate/workflow/migrate-step.ts';
import { migrateWorkflow, type StepReport } from '../migrate/workflow/migrate-workflow.ts';
import { unifiedDiff } from '../migrate/workflow/patch.ts';
import { readSavedText } from '../migrate/workflow/saved-text.ts';
import { defuse } from '../secrets/redactor.ts';
import { fileProblem } from '../support/failure.ts';
import { count } from '../support/units.ts';
import { exitCodeFor } from './exit-codes.ts';
import { writeBody, writeOut } from './terminal.ts';

const WORKFLOWS = '.github/workflows';

const USAGE = `Usage: hookline migrate [PATH...] [--write] [--uses OWNER/hookline@v1]

Prints a unified diff that turns curl steps, and the steps of other HTTP actions, into Hookline
steps. Nothing is run or sent. A PATH is a workflow, a composite action's action.yml or a folder
of them; the default is ${WORKFLOWS}.

  --write        Changes the files, and prints no diff.
  --uses ACTION  What to write after "uses:".

Each step that is left alone is listed on stderr, with its line and the reason.
The exit code is 0, or 2 if a file cannot be read or written.
`;

interface Options {
  readonly paths: readonly string[];
  readonly writes: boolean;
  readonly uses: string;
  readonly wantsHelp: boolean;
}

export async function migrateCommand(args: readonly string[]): Promise<number> {
  const { paths, writes, uses, wantsHelp } = readOptions(args);
  if (wantsHelp) return writeOut(USAGE).then(() => 0);
  const migration: Migration = {
    uses,
    rewrite: (found, version) =>
      'run' in found.step ? rewriteRunStep(found) : rewriteActionStep(found, version),
  };
  let exitCode = 0;
  const guarded = <T>(path: string, work: () => T): T | undefined => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputFault) && !(error instanceof Error && 'syscall' in error)) throw error;
      say(
        `${path}: error: ${error instanceof InputFault ? error.message : `It cannot be used: ${fileProblem(error)}.`}`,
      );
      exitCode = exitCodeFor('input');
    }
  };

  const reports: StepReport[] = [];
  const seen = new Set<string>();
  for (const path of paths) {
    for (const file of guarded(path, () => filesAt(path)) ?? []) {
      const diff = guarded(file, () => {
        const real = realpathSync(file);
        if (seen.has(real)) return undefined;
        seen.add(real);
        const { before, after, steps } = migrateFile(real, migration, file === path);
        const isChanged = !after.equals(before);
        if (writes && isChanged) replaceFile(real, after);
        printReports(file, steps, writes);
        reports.push(...steps);
        return isChanged && !writes ? unifiedDiff(nameInDiff(real), before, after) : undefined;
      });
      if (diff) await writeBody([diff]);
    }
  }
  if (exitCode === 0 || reports.length > 0) printTotals(reports, writes, uses);
  return exitCode;
}

function readOptions(args: readonly string[]): Options {
  const options = {
    write: { type: 'boolean' },
    uses: { type: 'string' },
    help: { type: 'boolean', short: 'h' },
  } as const;
  let parsed;
  try {
    parsed = parseArgs({ args: [...args], options, allowPositionals: true });
  } catch {
    throw new InputFault('migrate takes paths, --write, and --uses with a value.');
  }
  const { write = false, uses = PLACEHOLDER_ACTION, help = false } = parsed.values;
  const paths = parsed.positionals.length > 0 ? parsed.positionals : [WORKFLOWS];
  return { paths, writes: write, uses: parseActionName(uses), wantsHelp: help };
}

/** A folder stands for its YAML files, and the root of a repository for its workflows too. */
function filesAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const files = [path, join(path, WORKFLOWS)]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) =>
      readdirSync(folder)
        .sort()
        .map((name) => join(folder, name)),
    );
  return files.filter((file) => /\.ya?ml$/i.test(file));
}

function migrateFile(
  path: string,
  migration: Migration,
  isNamed: boolean,
): { before: Buffer; after: Buffer; steps: readonly StepReport[] } {
  // Reading a pipe or a device might never end.
  if (!statSync(path).isFile()) throw new InputFault('It is not a regular file.');
  const before = readFileSync(path);
  const { text, encode } = readSavedText(before);
  const migrated = migrateWorkflow(text, migration);
  if (!migrated && isNamed)
    throw new InputFault('It has neither "jobs" nor "runs", so it is no workflow and no action.');
  return { before, after: encode(migrated?.text ?? text), steps: migrated?.reports ?? [] };
}

/** Through a second file, so that a full disk cannot leave half a workflow. */
function replaceFile(path: string, bytes: Buffer): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, bytes, { flag: 'wx' });
    chmodSync(temporary, statSync(path).mode);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** From the working directory. git and patch refuse "..", so a file outside it is named from the root. */
function nameInDiff(path: string): string {
  const near = relative(realpathSync('.'), path);
  const isOutside = near.startsWith(`..${sep}`) || isAbsolute(near);
  return (isOutside ? relative(parse(path).root, path) : near).replaceAll(sep, '/');
}

function say(line: string): void {
  process.stderr.write(`${defuse(line)}\n`);
}

/** The lines are those of the file as it is on disk when the command ends. A note on several steps is printed once. */
function printReports(file: string, reports: readonly StepReport[], writes: boolean): void {
  const lineOf = (report: StepReport): number => (writes ? report.lineAfter : report.lineBefore);
  const rewritten = reports.filter(({ isRewritten }) => isRewritten);
  for (const note of new Set(rewritten.flatMap(({ messages }) => messages))) {
    const [first, ...others] = rewritten.filter(({ messages }) => messages.includes(note)).map(lineOf);
    const also = others.length > 0 ? ` (Also at ${others.map((line) => `line ${line}`).join(', ')}.)` : '';
    say(`${file}:${first}: note: ${note}${also}`);
  }
  for (const report of reports.filter(({ isRewritten }) => !isRewritten))
    say(`${file}:${lineOf(report)}: left alone: ${report.messages.join(' ')}`);
}

function printTotals(reports: readonly StepReport[], writes: boolean, uses: string): void {
  const rewritten = reports.filter(({ isRewritten }) => isRewritten).length;
  say(
    `${count(rewritten, 'step')} ${writes ? 'rewritten' : 'to rewrite'}, ${reports.length - rewritten} left alone.`,
  );
  if (rewritten === 0) return;
  if (!writes) say('No file was changed. Add --write to apply the diff.');
  if (uses === PLACEHOLDER_ACTION)
    say(
      `Replace OWNER in ${PLACEHOLDER_ACTION} with the account that hosts the action; --uses does that for you.`,
    );
}
