import { inspect } from 'node:util';

export function reasonOf(error: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError && error.message === '') return reasonOf(error.errors[0]);
  return (error instanceof Error ? error.message : String(error)).replace(/\s+/g, ' ').trim();
}

/** Ends the process with one line; the stack is for those who ask for it. */
export function exitWith(error: unknown): never {
  console.error(`intentgate: ${reasonOf(error)}`);
  if (process.env.INTENTGATE_LOG_LEVEL === 'debug') console.error(inspect(error));
  process.exit(1);
}
