import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startProcess } from '#testing';

export const serviceNames = ['gateway', 'policy-engine', 'approval', 'executor', 'webhook-dispatcher'] as const;
export type ServiceName = (typeof serviceNames)[number];
export type Environment = Record<string, string | undefined>;

export const checkout = fileURLToPath(new URL('../../../..', import.meta.url));

/** The developer's own settings never reach a product under test. */
export function productEnvironment(env: Environment): Environment {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(INTENTGATE_|OTEL_|(DATABASE|REDIS)_URL$)/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...env };
}

/** Without the first, the command starts over to set it. The second spares full collections while modules load. */
const HEAP_FLAGS = ['--max-semi-space-size=32', '--initial-old-space-size=128'];

/** Runs the built `intentgate` command. */
export function runProduct(args: string[], env: Environment) {
  const main = join(checkout, 'dist/apps/cli/src/main.js');
  return startProcess(process.execPath, [...HEAP_FLAGS, main, ...args], { env: productEnvironment(env) });
}
