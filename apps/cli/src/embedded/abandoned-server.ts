import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const patienceMs = 30_000;

function textOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** What the server says of itself in postmaster.pid. */
export function serverRecord(cluster: string): { pid: number; port: number; ready: boolean } {
  const lines = textOf(join(cluster, 'postmaster.pid')).split('\n');
  return { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
}

/** An argument that tells this folder's server from any other process, even from the server of a copy. */
export function identityArgument(cluster: string): string {
  const { dev, ino } = statSync(cluster, { bigint: true });
  return `--cluster_name=intentgate-${dev}-${ino}-embedded`;
}

function commandLineOf(pid: number): string {
  if (process.platform === 'linux') return textOf(`/proc/${pid}/cmdline`);
  return spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
}

export function runningPort(cluster: string): number | undefined {
  const { pid, port, ready } = serverRecord(cluster);
  return ready && commandLineOf(pid).includes(identityArgument(cluster)) ? port : undefined;
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** Clears what a killed Intentgate left behind. Only for the holder of the data folder's lock. */
export async function clearAbandonedServer(cluster: string): Promise<void> {
  const { pid } = serverRecord(cluster);
  // The pid may since have gone to a stranger, who is never signalled.
  const isRunning = () => pid > 0 && commandLineOf(pid).includes(identityArgument(cluster));
  for (const signal of ['SIGINT', 'SIGQUIT'] as const) {
    if (isRunning()) send(pid, signal);
    for (const deadline = Date.now() + patienceMs; isRunning() && Date.now() < deadline;) await sleep(25);
  }
  if (isRunning()) throw new Error(`The embedded database of an earlier start (process ${pid}) does not stop`);
  // Safe: through its shared memory, PostgreSQL still refuses a folder on which any old process is at work.
  rmSync(join(cluster, 'postmaster.pid'), { force: true });
}
