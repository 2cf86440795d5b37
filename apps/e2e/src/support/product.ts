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

const SHIPPED = join(checkout, 'dist/apps/cli/src/main.js');

const runnerOf = (main: string) => (args: string[], env: Environment) =>
  startProcess(process.execPath, [...HEAP_FLAGS, main, ...args], { env: productEnvironment(env) });

/** Runs the `intentgate` command from the files that the package and the image hold. */
export const runShipped = runnerOf(SHIPPED);

/** Runs the `intentgate` command; under Jest, from a bundle of those files that starts sooner. */
export const runProduct = runnerOf(process.env.INTENTGATE_TEST_BUNDLE ?? SHIPPED);
