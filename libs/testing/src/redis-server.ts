import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from './find-program.ts';
import { freePort } from './free-port.ts';
import { startProcess } from './process.ts';

export interface TestRedis {
  url: string;
  port: number;
  stop(): Promise<void>;
  /** Comes back empty on the same port, whether it was running or stopped. */
  restart(): Promise<void>;
}

export const redisAvailable = findProgram('redis-server') !== undefined;

async function launch(port: number, args: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'intentgate-test-redis-'));
  const defaults = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--appendonly', 'no'];
  const server = startProcess('redis-server', [...defaults, ...args], { cwd: folder });
  await server.until(() => /ready to accept connections/i.test(server.output()));
  return async () => {
    await server.stop('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  };
}

export async function startRedis(options: { args?: string[]; port?: number } = {}): Promise<TestRedis> {
  const { args = [], port = await freePort() } = options;
  let stop = await launch(port, args);
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    stop: () => stop(),
    async restart() {
      await stop();
      stop = await launch(port, args);
    },
  };
}
