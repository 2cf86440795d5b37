import { prepare, run } from './checkout.js';

await prepare();

// Without a cached project graph, Nx's boundary rule skips itself and passes.
const quiet = { stdio: ['ignore', 'ignore', 'inherit'] };
const graphCode = await run('node_modules/.bin/nx', ['show', 'projects'], quiet);
if (graphCode !== 0) process.exit(graphCode);

const paths = process.argv.length > 2 ? process.argv.slice(2) : ['.'];
process.exitCode = await run('node_modules/.bin/eslint', ['--max-warnings=0', ...paths]);
