import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';

const msPerTick = 10;

/** The fields of /proc/PID/stat after the command's name; none if the process has just ended. */
function statusFields(pid: number | string): number[] {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'utf8');
    return text
      .slice(text.lastIndexOf(')') + 2)
      .split(' ')
      .map(Number);
  } catch {
    return [];
  }
}

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** User and system time, with that of children that have ended. */
export const cpuMs = (pids: number[]) => msPerTick * sum(pids.flatMap((pid) => statusFields(pid).slice(11, 15)));

export function postgresPids(folder: string): number[] {
  const server = parseInt(readFileSync(join(folder, 'postmaster.pid'), 'utf8'));
  const children = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && statusFields(name)[1] === server);
  return [server, ...children.map(Number)];
}

export const residentMb = (pids: number[]) =>
  sum(pids.map((pid) => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]))) / 1024;

export async function redisMb(url: string): Promise<number> {
  const client = new Redis(url, { retryStrategy: () => null, commandTimeout: 30_000 });
  const info = await client.info('memory').finally(() => client.disconnect());
  return Number(/used_memory:(\d+)/.exec(info)?.[1]) / 2 ** 20;
}
