import { chmodSync, closeSync, openSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { exitWith } from '../failure.js';
import { tryPort } from '../preflight.js';
import { clearAbandonedServer, identityArgument, serverRecord } from './abandoned-server.js';
import type { PostgresPrograms } from './postgres-programs.js';

export interface PostgresServer {
  port: number;
  stop(): Promise<void>;
}

interface ServerOptions {
  poolSize: number;
  stopping: AbortSignal;
}

// Long enough to replay the write-ahead log after a crash on a slow disk.
const startTimeoutMs = 600_000;
const maxAttempts = 40;
// A crashed server's last processes are still leaving, or someone took the port in the meantime.
const passingObstacle =
  /shared memory block .* is still in use|could not create any TCP\/IP sockets|lock file .* exists/;

const serverArguments = (port: number, poolSize: number) =>
  Object.entries({
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    fsync: 'on',
    shared_buffers: '256MB',
    // The queues and the notifications have connections of their own.
    max_connections: poolSize + 150,
    // Compiling costs more than these short statements take.
    jit: 'off',
    log_checkpoints: 'off',
    // Statements and their details can hold agents' parameters.
    log_min_error_statement: 'panic',
    log_error_verbosity: 'terse',
  }).map(([name, value]) => `--${name}=${value}`);

/** Gives undefined if the server ended before it was ready. */
async function launch(
  programs: PostgresPrograms,
  cluster: string,
  logFile: string,
  { poolSize, stopping }: ServerOptions,
): Promise<PostgresServer | undefined> {
  const port = await tryPort('127.0.0.1', 0);
  const log = openSync(logFile, 'w', 0o600);
  const args = [identityArgument(cluster), ...serverArguments(port, poolSize)];
  const server = programs.spawn('postgres', cluster, args, ['ignore', log, log]);
  closeSync(log);
  server.on('error', exitWith);

  // SIGINT is PostgreSQL's clean shutdown that does not wait for clients.
  const shutDown = () => server.kill('SIGINT');
  process.once('exit', shutDown);
  const exited = new Promise((resolve) => server.once('exit', resolve)).then(() => process.off('exit', shutDown));

  for (const deadline = Date.now() + startTimeoutMs; ; await sleep(20)) {
    if (server.exitCode !== null || server.signalCode !== null) return undefined;
    const { pid, ready } = serverRecord(cluster);
    if (pid === server.pid && ready) break;
    stopping.throwIfAborted();
    if (Date.now() > deadline) throw new Error(`The embedded database did not start in time; see ${logFile}`);
  }

  void exited.then(() => stopping.aborted || exitWith(`The embedded database stopped unexpectedly; see ${logFile}`));
  return {
    port,
    async stop() {
      shutDown();
      await exited;
    },
  };
}

export async function startServer(
  programs: PostgresPrograms,
  cluster: string,
  options: ServerOptions,
): Promise<PostgresServer> {
  // A restored copy may have lost the owner and the mode that PostgreSQL insists on.
  programs.handOver(cluster);
  chmodSync(cluster, 0o700);
  const logFile = `${cluster}.log`;
  for (let attempt = 1; ; attempt++) {
    await clearAbandonedServer(cluster);
    const server = await launch(programs, cluster, logFile, options);
    if (server) return server;
    const log = readFileSync(logFile, 'utf8');
    if (attempt === maxAttempts || !passingObstacle.test(log)) {
      const reason = /(?:FATAL|PANIC): +(.*)/.exec(log)?.[1] ?? log.trim().split('\n').at(-1);
      throw new Error(`The embedded database did not start: ${reason}; see ${logFile}`);
    }
    await sleep(250);
  }
}
