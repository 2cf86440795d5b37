// Compiles whatever changed into dist/. Types are checked apart, by `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildConsole } from './build-console.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const testOnly = /\.spec\.ts$|\btest-support\b|^(apps.e2e|apps.bench|libs.testing)\b/;

const modifiedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesUnder = (folder) =>
  existsSync(folder) ? readdirSync(folder, { recursive: true }).map((name) => join(folder, name)) : [];
const outputOf = (source) => join(root, 'dist', relative(root, source).replace(/\.ts$/, '.js'));

function generatePrismaClient() {
  const generatedAt = modifiedAt(join(root, 'libs/store/src/generated/client.ts'));
  if (filesUnder(join(root, 'prisma/schema')).every((file) => modifiedAt(file) < generatedAt)) return;
  console.error('Generating the database client…');
  execFileSync(process.execPath, [join(root, 'node_modules/prisma/build/index.js'), 'generate'], {
    cwd: root,
    env: { ...process.env, CHECKPOINT_DISABLE: '1' },
    stdio: ['ignore', 'ignore', 'inherit'],
    timeout: 300_000,
  });
}

async function compile() {
  const stale = ['apps', 'libs']
    .flatMap((group) => readdirSync(join(root, group)).flatMap((name) => filesUnder(join(root, group, name, 'src'))))
    .filter((file) => file.endsWith('.ts') && !testOnly.test(relative(root, file)))
    .filter((file) => !file.startsWith(join(root, 'apps/console')))
    .filter((file) => modifiedAt(file) >= modifiedAt(outputOf(file)));
  if (stale.length === 0) return;
  console.error(`Compiling ${stale.length} files…`);
  const { transformFileSync } = await import('@swc/core');
  for (const source of stale) {
    const output = outputOf(source);
    const { code } = transformFileSync(source, { configFile: join(root, '.swcrc'), swcrc: false });
    mkdirSync(dirname(output), { recursive: true });
    // Renamed into place, so that a process starting meanwhile never reads half a file.
    writeFileSync(`${output}.${process.pid}`, code);
    renameSync(`${output}.${process.pid}`, output);
  }
}

generatePrismaClient();
await compile();
if (!process.env.INTENTGATE_BUILD_SKIP_CONSOLE) await buildConsole();
