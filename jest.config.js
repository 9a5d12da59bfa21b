import { readdirSync } from 'node:fs';

// The tests in a folder that mirrors one of src/ need no bundle and no server program.
const mirrors = readdirSync(new URL('src', import.meta.url)).filter((name) => !/\.ts$|^support$/.test(name));
const unitTests = `<rootDir>/__tests__/{${mirrors}}/**/*.test.js`;

const common = {
  modulePathIgnorePatterns: ['<rootDir>/dist/'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': '<rootDir>/__tests__/support/strip-types.js',
    '@actions.workflow-parser.dist.*-schema\\.js$': '<rootDir>/__tests__/support/mark-json-imports.js',
  },
  transformIgnorePatterns: [],
};

export default {
  projects: [
    { ...common, displayName: 'unit', testMatch: [unitTests] },
    {
      ...common,
      displayName: 'whole',
      testMatch: ['<rootDir>/__tests__/**/*.test.js'],
      testPathIgnorePatterns: [`/__tests__/(${mirrors.join('|')})/`],
    },
  ],
  testTimeout: 60_000,
  // Most tests wait on sockets and timers, not on the processor.
  maxWorkers: 3,
};
