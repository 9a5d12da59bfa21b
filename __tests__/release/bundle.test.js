import { cpSync, globSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { folderWith } from '../docs/folders.js';
import { makeCertificate } from '../support/certificates.js';
import { tempFolder } from '../support/cleanup.js';
import { preloading } from '../support/preload.js';
import { DIST, ROOT, runAction, runProgram } from '../support/run.js';
import { serve } from '../support/servers.js';

const textOf = (...path) => readFileSync(join(...path), 'utf8');
const sizeOf = (files) => files.reduce((sum, file) => sum + statSync(join(DIST, file)).size, 0);
const filesOf = (folder) => globSync('**/*.*', { cwd: folder }).sort();
const notices = textOf(DIST, 'licenses.txt').split(/\n-{80}\n\n/);
const packages = notices.map((notice) => notice.split('\n')[0]);

/** The files of the bundle that a step loads, and Node's own modules beside them. */
async function loadedBy(inputs) {
  const record = join(tempFolder(), 'loaded');
  const env = preloading(`process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(record)},
    JSON.stringify({ files: Object.keys(require.cache), builtIn: process.moduleLoadList })));`);
  const tls = makeCertificate();
  const { url } = await serve(() => ({ body: { state: 'live' } }), { tls });
  const run = await runAction(
    { url, body: '{}', ...inputs },
    { env: { ...env, NODE_EXTRA_CA_CERTS: tls.certFile } },
  );
  expect(run.outputs.ok).toBe('true');
  const { files, builtIn } = JSON.parse(textOf(record));
  return {
    files: files.filter((file) => file.startsWith(DIST)).map((file) => relative(DIST, file)),
    builtIn: builtIn.join('\n'),
  };
}

/** Every file of the bundle that `file` may load, at once or on demand. */
function reachableFrom(file, found = new Set()) {
  if (found.has(file)) return found;
  found.add(file);
  for (const [, path] of textOf(DIST, file).matchAll(/require\(["'`](\.\.?\/[\w./-]+\.js)["'`]\)/g))
    reachableFrom(join(file, '..', path), found);
  return found;
}

describe('the size', () => {
  test('a JSON POST loads no chunk on demand, and none of the heavy parts of Node', async () => {
    const { files, builtIn } = await loadedBy({});
    expect(files.filter((file) => !file.includes('rolldown-runtime')).sort()).toEqual([
      'action/index.js',
      'chunks/step.js',
    ]);
    expect(sizeOf(files)).toBeLessThan(210_000);
    expect(builtIn).not.toMatch(/undici|child_process|zlib|NativeModule http2/);
  });

  test('a signed POST with a JSONPath check stays within its budget', async () => {
    const { files } = await loadedBy({
      sign: 'github',
      'sign-secret': 'a-secret',
      expect: '$.state == live',
    });
    expect(sizeOf(files)).toBeLessThan(245_000);
  });

  test('the whole bundle stays within its budget, and has no undici', () => {
    const files = filesOf(DIST);
    expect(sizeOf(files)).toBeLessThan(1_300_000);
    expect(files.filter((file) => textOf(DIST, file).includes('UND_ERR'))).toEqual([]);
  });
});

describe('the two entries', () => {
  const [action, command] = ['action', 'cli'].map((entry) => [...reachableFrom(join(entry, 'index.js'))]);

  test.each([
    ['the command', 'HOOKLINE_'],
    ['from-curl', 'data-urlencode'],
    ['migrate', 'fjogeleit/http-request-action'],
  ])('the action can load nothing of %s', (_, mark) => {
    const holdsIt = (file) => textOf(DIST, file).includes(mark);
    expect(command.some(holdsIt)).toBe(true);
    expect(action.filter((file) => holdsIt(file) || /\b(cli|migrate)\b/.test(file))).toEqual([]);
  });

  test('use every chunk between them, and each chunk has a name of its own', () => {
    const scripts = filesOf(DIST).filter((file) => file.endsWith('.js'));
    expect([...new Set([...action, ...command])].sort()).toEqual(scripts);
    // The bundler tells chunks of one name apart by a number.
    expect(
      scripts.filter((file) => /\d\.js$/.test(file) && scripts.includes(file.replace(/\d+\.js$/, '.js'))),
    ).toEqual([]);
  });
});

describe('licenses.txt', () => {
  test('has each package that the source imports, and what those bring along', () => {
    const imported = globSync('src/**/*.ts', { cwd: ROOT }).flatMap((file) =>
      [
        ...textOf(ROOT, file).matchAll(
          /(?:^import .* from |^\} from |\bimport\()'(@[\w-]+\/[\w-]+|[\w-]+)['/]/gm,
        ),
      ].map(([, name]) => name),
    );
    expect(imported).toEqual(expect.arrayContaining(['@actions/core', 'yaml', 'mime']));
    expect(packages).toEqual(
      expect.arrayContaining([...new Set(imported), 'tldts', 'picomatch', 'rolldown']),
    );
  });

  test.each(notices.map((notice, index) => [packages[index], notice]))(
    'has the whole of a permissive licence for %s',
    (_, notice) => {
      expect(notice).toMatch(/^.+\n\S+, (MIT|ISC|BSD-[23]-Clause)\n/);
      expect(notice).toMatch(/copyright/i);
      expect(notice).toMatch(/\bAS\s+IS\b/);
    },
  );
});

describe('the build', () => {
  const bundle = (root, folder, cwd) =>
    runProgram(process.execPath, [join(root, 'scripts/bundle.js'), folder], { cwd });

  /** A copy of the project at an awkward place. `install` gets the path of its node_modules. */
  async function builtElsewhere(place, install) {
    const root = join(tempFolder(), place);
    for (const name of ['src', 'scripts', 'package.json', 'tsconfig.json', 'LICENSE'])
      cpSync(join(ROOT, name), join(root, name), { recursive: true });
    install(join(root, 'node_modules'));
    const folder = tempFolder();
    expect(await bundle(root, folder, tempFolder())).toMatchObject({ code: 0, stderr: '' });
    return Object.fromEntries(filesOf(folder).map((file) => [file, textOf(folder, file)]));
  }

  test('is the same from any folder, with node_modules real or linked, and holds no path', async () => {
    const installed = join(ROOT, 'node_modules');
    const linked = await builtElsewhere('a b/é', (folder) => symlinkSync(installed, folder, 'junction'));
    const real = await builtElsewhere('src/deep/er', (folder) => {
      mkdirSync(folder);
      for (const name of readdirSync(installed)) {
        const isBundled = name !== 'rolldown' && packages.some((bundled) => bundled.split('/')[0] === name);
        if (isBundled) cpSync(join(installed, name), join(folder, name), { recursive: true });
        else symlinkSync(join(installed, name), join(folder, name), 'junction');
      }
    });
    expect(Object.keys(real)).toEqual(Object.keys(linked));
    expect(Object.keys(real)).toContain('chunks/step.js');
    expect(Object.keys(real).filter((file) => real[file] !== linked[file])).toEqual([]);
    expect(Object.keys(real).filter((file) => /hookline-test-|node_modules\//.test(real[file]))).toEqual([]);
  });

  test('does not replace a folder that holds anything else', async () => {
    const folder = folderWith({ 'notes.txt': 'mine' });
    expect((await bundle(ROOT, folder)).stderr).toContain('holds more than a build');
    expect(readdirSync(folder)).toEqual(['notes.txt']);
  });
});
