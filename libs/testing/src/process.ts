import { spawn, type SpawnOptions } from 'node:child_process';
import { eventually } from './eventually.ts';

const keptOutputLength = 2_000_000;
const stopTimeoutMs = 40_000;

export type TestProcess = ReturnType<typeof startProcess>;

export function startProcess(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, { env: process.env, ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const text = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (chunk) => {
      text[stream] += chunk;
      if (text[stream].length > 2 * keptOutputLength) text[stream] = text[stream].slice(-keptOutputLength);
    });
  }
  child.on('error', (error) => (text.stderr += error.message));

  let running = true;
  const exited = new Promise<number | null>((resolve) => {
    child.on('close', (code) => {
      running = false;
      resolve(code);
    });
  });
  const output = () => text.stdout + text.stderr;

  return {
    pid: child.pid as number,
    /** The exit code, or null when a signal ended it. */
    exited,
    output,
    stdout: () => text.stdout,
    stderr: () => text.stderr,
    signal: (signal: NodeJS.Signals) => void child.kill(signal),

    /** Waits until `check` neither throws nor gives false. Gives up as soon as the process ends, and shows its output. */
    async until(check: () => unknown, timeoutMs = 90_000) {
      const ready = async () => {
        if (running && (await check()) === false) throw new Error('The check gave false');
      };
      await eventually(ready, { timeoutMs }).catch((cause) => {
        child.kill('SIGKILL');
        throw new Error(`${command} did not become ready:\n${output()}`, { cause });
      });
      if (!running) throw new Error(`${command} ended early:\n${output()}`);
    },

    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      child.kill('SIGCONT');
      const timer = setTimeout(() => child.kill('SIGKILL'), stopTimeoutMs);
      return exited.finally(() => clearTimeout(timer));
    },
  };
}
