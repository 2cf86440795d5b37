// Leaves in dist/ exactly what the package ships: a current build, without what earlier builds left behind.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, root } from './checkout.js';

delete process.env.INTENTGATE_BUILD_SKIP_CONSOLE;
await prepare();

const dist = join(root, 'dist');
for (const name of readdirSync(dist, { recursive: true }).filter((path) => /^(apps|libs)\b.*\.js$/.test(path))) {
  if (!existsSync(join(root, name.replace(/\.js$/, '.ts')))) rmSync(join(dist, name));
}

const assets = join(dist, 'console/assets');
const bundledAt = statSync(join(dist, 'console/index.html')).mtimeMs;
for (const name of readdirSync(assets)) {
  if (statSync(join(assets, name)).mtimeMs < bundledAt) rmSync(join(assets, name));
}
