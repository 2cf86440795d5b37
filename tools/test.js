import { prepare, run } from './checkout.js';

// A run of chosen paths bundles the console only if one of them names it.
const paths = process.argv.slice(2).filter((argument) => /\/|\.spec\b/.test(argument));
if (paths.length > 0 && !paths.some((path) => path.includes('console') || /e2e(\/src)?\/?$/.test(path))) {
  process.env.INTENTGATE_BUILD_SKIP_CONSOLE = '1';
}

await prepare();
const flags = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
process.exitCode = await run(process.execPath, [...flags, 'node_modules/jest/bin/jest.js', ...process.argv.slice(2)]);
