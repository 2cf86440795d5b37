import { exitWith } from './failure.js';

type Cleanup = () => Promise<void>;

export interface Lifetime {
  /** Cleanups run last first. */
  defer(cleanup: Cleanup): void;
  /** Aborted once the process is told to stop, so that start-up can leave off between steps. */
  stopping: AbortSignal;
}

/** Starts up, runs until a signal, cleans up within `drainMs`, and exits. */
export async function runUntilStopped(drainMs: number, startUp: (lifetime: Lifetime) => Promise<void>): Promise<never> {
  const cleanups: Cleanup[] = [];
  const failures: unknown[] = [];
  const stop = new AbortController();
  const stopped = new Promise((resolve) => stop.signal.addEventListener('abort', resolve));
  const overdue = `Stopped after INTENTGATE_DRAIN_MS (${drainMs} ms) with work unfinished; it will be taken up again`;
  void stopped.then(() => setTimeout(() => exitWith(failures[0] ?? overdue), drainMs));

  // A repeat changes nothing: one Ctrl-C arrives both from the terminal and from npm.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());

  try {
    await startUp({ defer: (cleanup) => cleanups.unshift(cleanup), stopping: stop.signal });
    await stopped;
  } catch (error) {
    if (!stop.signal.aborted) failures.push(error);
    stop.abort();
  }
  for (const cleanup of cleanups) await cleanup().catch((error: unknown) => failures.push(error));
  if (failures.length > 0) exitWith(failures[0]);
  process.exit(0);
}
