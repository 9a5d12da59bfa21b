import { join } from 'node:path';
import { folderWith } from '../docs/folders.js';
import { ROOT, runProgram } from '../support/run.js';

// Each file, its text, and what the linter has to say of it.
const FILES = [
  ['support/low.ts', 'export type Low = 1;'],
  ['step/high.ts', "import type { Low } from '../support/low.ts'; export type High = Low;"],
  ['migrate/down.ts', "export * from '../step/high.ts';"],
  ['cli/main.ts', "export * from '../migrate/down.ts';"],
  ['reply/peer.ts', "// import '../cli/main.ts';\nexport const text = \"import('../cli/main.ts')\";"],
  ['support/value.ts', "import '../step/high.ts';", 'support may not import step'],
  ['inputs/type.ts', "export type { High } from '../step/high.ts';", 'inputs may not import step'],
  ['auth/sign/inline.ts', "export type T = import('../../step/high.ts').High;", 'auth may not import step'],
  ['engine/dynamic.ts', "await import('../step/high.ts');", 'engine may not import step'],
  ['body/sideways.ts', "import '../reply/peer.ts';", 'body may not import reply'],
  ['action.ts', "await import('./migrate/down.ts');", 'action.ts may not import migrate'],
  ['cli/entry.ts', "import '../action.ts';", 'is an entry'],
  ['misc/new.ts', "import '../support/low.ts';", 'misc is in no layer'],
  ['checks/a.ts', "import './b.ts';", 'checks/a.ts > checks/b.ts > checks/c.ts > checks/a.ts'],
  ['checks/b.ts', "export type { C } from './c.ts';", 'closes a circle'],
  ['checks/c.ts', "export type C = 1; await import('./a.ts');", 'closes a circle'],
  ['checks/beside.ts', "import './a.ts';"],
];

let results;
beforeAll(async () => {
  const cwd = folderWith({
    'tsconfig.json': '{ "compilerOptions": { "noLib": true, "types": [] } }',
    ...Object.fromEntries(FILES.map(([path, text]) => [`src/${path}`, text])),
  });
  const args = [
    join(ROOT, 'node_modules/eslint/bin/eslint.js'),
    '--format',
    'json',
    '--config',
    join(ROOT, 'eslint.config.js'),
    'src',
  ];
  results = JSON.parse((await runProgram(process.execPath, args, { cwd })).stdout);
});

test.each(FILES.map(([path, , fault]) => [path, fault ?? 'nothing', fault]))(
  "the project's lint finds in %s: %s",
  (path, _, fault) => {
    const { messages } = results.find(({ filePath }) =>
      filePath.replaceAll('\\', '/').endsWith(`/src/${path}`),
    );
    const found = messages.filter(({ ruleId, fatal }) => fatal || ruleId.startsWith('imports/'));
    expect(found).toMatchObject(fault ? [{ severity: 2, message: expect.stringContaining(fault) }] : []);
  },
);
