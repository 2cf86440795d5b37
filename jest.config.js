import { readFileSync } from 'node:fs';

const readJson = (file) => JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8'));
const projects = Object.entries(readJson('tsconfig.base.json').compilerOptions.paths);

export default {
  roots: ['<rootDir>/apps', '<rootDir>/libs'],
  testMatch: ['**/*.spec.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { ...readJson('.swcrc'), swcrc: false }] },
  moduleNameMapper: {
    ...Object.fromEntries(projects.map(([name, [entry]]) => [`^${name}$`, `<rootDir>/${entry}`])),
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  globalSetup: '<rootDir>/tools/jest-setup.js',
  globalTeardown: '<rootDir>/tools/jest-teardown.js',
  testTimeout: 120_000,
  maxWorkers: 2,
  // Jest keeps each suite's modules, and a large worker is slow to fork the many processes that tests start.
  workerIdleMemoryLimit: '300MB',
};
