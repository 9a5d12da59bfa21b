// Bundles the action and the command. Usage: npm run bundle [-- FOLDER]
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { build } from 'rolldown';
import { licencesOf } from './licences.js';

const ENTRIES = { action: 'src/action.ts', cli: 'src/cli/main.ts' };
const ROOT = resolve(import.meta.dirname, '..');
const LEFT_OUT = join(ROOT, 'scripts/left-out.js');
const folder = resolve(process.argv[2] ?? join(ROOT, 'dist'));

/** The modules that `id` loads at once, itself included. */
function loadedWith(id, context, found = new Set()) {
  if (found.has(id)) return found;
  found.add(id);
  for (const imported of context.getModuleInfo(id)?.importedIds ?? []) loadedWith(imported, context, found);
  return found;
}

let loadedByEntries;

/** What both entries load at once goes into one file, since each further file costs a step time. */
function isInBothEntries(id, context) {
  loadedByEntries ??= Object.values(ENTRIES).map((entry) => loadedWith(join(ROOT, entry), context));
  return loadedByEntries.every((modules) => modules.has(id));
}

/** A chunk is named after the library that it holds, or else after its last source file and that file's folder. */
function chunkName({ name, moduleIds, facadeModuleId }) {
  if (name === 'step' || name === 'rolldown-runtime') return `chunks/${name}.js`;
  const path = relative(ROOT, facadeModuleId ?? moduleIds.at(-1)).replaceAll('\\', '/');
  const [, library] = /.*node_modules\/@?((?<=@)[^/]+\/[^/]+|[^/]+)/.exec(path) ?? [];
  return `chunks/${(library ?? /^src\/(.*)\.ts$/.exec(path)[1]).replaceAll('/', '-')}.js`;
}

const isBuild = (names) =>
  names.every((name) => /^(action|cli|chunks|licenses\.txt|package\.json)$/.test(name));
if (existsSync(folder) && !isBuild(readdirSync(folder)))
  throw new Error(`${folder} holds more than a build, so it is not replaced.`);
rmSync(folder, { recursive: true, force: true });
const { output } = await build({
  cwd: ROOT,
  input: ENTRIES,
  platform: 'node',
  transform: { target: 'node20' },
  resolve: { alias: { undici: LEFT_OUT, tunnel: LEFT_OUT } },
  // Lets the bundler drop the parts of the toolkit that are never called.
  treeshake: {
    moduleSideEffects: [{ test: /node_modules[/\\]@actions[/\\]|^(node:)?\w+$/, sideEffects: false }],
  },
  output: {
    dir: folder,
    // The source is ESM, as the toolkit is, but Node starts CommonJS sooner.
    format: 'cjs',
    dynamicImportInCjs: false,
    // One character outside ASCII would make V8 hold and scan the whole file at two bytes a character.
    charset: 'ascii',
    entryFileNames: '[name]/index.js',
    chunkFileNames: chunkName,
    // Libraries tell their classes and errors apart by name.
    minify: {
      compress: { keepNames: { class: true, function: false } },
      mangle: { keepNames: { class: true, function: false } },
    },
    codeSplitting: {
      groups: [
        {
          debugName: 'step',
          name: (id, context) => (isInBothEntries(id, context) ? 'step' : null),
        },
      ],
    },
  },
});
writeFileSync(join(folder, 'licenses.txt'), licencesOf(output.flatMap(({ moduleIds = [] }) => moduleIds)));
writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
chmodSync(join(folder, 'cli/index.js'), 0o755);
