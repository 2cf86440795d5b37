import { setFlagsFromString } from 'node:v8';

const YOUNG_GENERATION = '--max-semi-space-size';

/** Node 22.15 and later: replaces the program, and keeps the process id and the standard streams. */
const { execve } = process as { execve?: (file: string, args: string[], env: NodeJS.ProcessEnv) => never };

/**
 * On a large machine V8 lets a busy heap grow by about 200 MB that it does not need. The young generation can be sized
 * only at start, so the process starts over with the flag, unless the operator has set it. Node 20 keeps it small itself.
 */
export function keepHeapSmall(): void {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ').replaceAll('_', '-');
  // A process manager's IPC channel would not survive the restart.
  if (execve && !process.send && !flags.includes(YOUNG_GENERATION)) {
    const { execPath, execArgv, argv, env } = process;
    execve(execPath, [execPath, `${YOUNG_GENERATION}=32`, ...execArgv, ...argv.slice(1)], env);
  }
  setFlagsFromString('--heap-growing-percent=50');
}
