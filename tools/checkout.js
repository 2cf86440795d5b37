// What every script needs of a checkout. It uses nothing but Node, since it runs before the first install.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

Object.assign(process.env, {
  CHECKPOINT_DISABLE: '1',
  SCARF_ANALYTICS: 'false',
  NX_DAEMON: 'false',
  NX_NO_CLOUD: 'true',
});

// Tests start the product hundreds of times, and each start compiles some 3,000 modules.
process.env.NODE_COMPILE_CACHE ??= join(root, 'node_modules/.cache/intentgate/compiled');

/** Runs a command with signals passed on to it, and gives its exit code. */
export async function run(command, args, options) {
  const child = spawn(command, args, { cwd: root, stdio: 'inherit', ...options });
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const forward = (signal) => child.kill(signal);
  for (const signal of signals) process.on(signal, forward);
  const code = await new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', (status, signal) => resolve(status ?? 128 + constants.signals[signal]));
  });
  for (const signal of signals) process.off(signal, forward);
  return code;
}

const packagesIn = (lockFile) => JSON.parse(readFileSync(join(root, lockFile), 'utf8')).packages;

function neededInstall() {
  // npm writes this record last, so an interrupted install leaves none.
  const record = 'node_modules/.package-lock.json';
  if (!existsSync(join(root, record))) return ['ci'];
  const installed = packagesIn(record);
  const current = Object.entries(packagesIn('package-lock.json')).every(([path, { version, optional }]) =>
    path in installed ? installed[path].version === version : optional || path === '',
  );
  // Updated in place: `npm ci` would empty node_modules under whatever is running from it.
  return current ? undefined : ['install', '--no-save'];
}

async function install() {
  const command = neededInstall();
  if (!command) return;
  console.error('Installing dependencies; this can take a few minutes…');
  // On Node 20 npm warns of packages that want a later one, though the checkout runs on its own Node.
  const flags = ['--include=dev', '--include=optional', '--no-audit', '--no-fund', '--loglevel=error'];
  const code = await run('npm', [...command, ...flags], { stdio: ['ignore', process.stderr, process.stderr] });
  if (code !== 0) process.exit(code);
}

/** Installs and builds what is missing. On any Node but the checkout's own, hands the script over and never returns. */
export async function prepare() {
  await install();
  const node = join(root, 'node_modules/node/bin/node');
  if (existsSync(node) && realpathSync(node) !== realpathSync(process.execPath)) {
    process.exit(await run(node, process.argv.slice(1), { cwd: process.cwd() }));
  }
  await import('./build.js');
}
