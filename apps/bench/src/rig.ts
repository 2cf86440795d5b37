import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePort, query, startProcess, type TestProcess } from '#testing';
import { call } from './wire.ts';

export const checkout = fileURLToPath(new URL('../../..', import.meta.url));
export const program = (name: string) => join(checkout, `apps/bench/src/programs/${name}.ts`);
type Environment = Record<string, string | undefined>;

const embedded = (name: string) => import(join(checkout, `dist/apps/cli/src/embedded/${name}.js`));

/** Everything that a run starts, and its end. */
export class Rig {
  providerUrl = '';
  postgresUrl = '';
  postgresFolder = '';
  private readonly children = new Set<TestProcess>();
  private readonly stopping = new AbortController();
  private postgres?: Promise<{ stop(): Promise<void> }>;
  private closing?: Promise<void>;
  private databases = 0;
  private readonly folder: string;

  constructor() {
    // On the checkout's disk: the temporary folder may be memory, where fsync costs nothing.
    const cache = join(checkout, 'node_modules/.cache/intentgate');
    mkdirSync(cache, { recursive: true });
    this.folder = mkdtempSync(join(cache, 'bench-'));
    process.once('exit', () => {
      for (const child of this.children) child.signal('SIGKILL');
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 });
    });
  }

  async start(statements: boolean) {
    await (this.postgres = this.startPostgres(statements));
    if (statements) await query(this.postgresUrl, 'CREATE EXTENSION pg_stat_statements');
    this.providerUrl = `http://127.0.0.1:${(await this.serve([program('provider')], {})).port}`;
  }

  /** Started by the product's own code, so that the settings are those of its embedded server. */
  private async startPostgres(statements: boolean) {
    const cluster = (this.postgresFolder = join(this.folder, 'postgres'));
    const account = { user: 'bench', password: randomBytes(16).toString('hex') };
    const programs = await (await embedded('postgres-programs')).postgresPrograms(cluster);
    await (await embedded('cluster')).createCluster(programs, cluster, account);
    if (statements)
      appendFileSync(join(cluster, 'postgresql.conf'), "shared_preload_libraries = 'pg_stat_statements'\n");
    const { startServer } = await embedded('postgres-server');
    const server = await startServer(programs, cluster, { poolSize: 150, stopping: this.stopping.signal });
    this.postgresUrl = `postgresql://${account.user}:${account.password}@127.0.0.1:${server.port}/postgres`;
    return server;
  }

  async createDatabase() {
    const name = `contender_${++this.databases}`;
    await query(this.postgresUrl, `CREATE DATABASE ${name}`);
    return new URL(`/${name}`, this.postgresUrl).href;
  }

  /** The developer's own settings never reach a child. */
  launch(command: string, args: string[], env: Environment = {}) {
    this.stopping.signal.throwIfAborted();
    const child = startProcess(command, args, { cwd: this.folder, env: { PATH: process.env.PATH, ...env } });
    this.children.add(child);
    void child.exited.then(() => this.children.delete(child));
    return child;
  }

  async serve(args: string[], env: Environment) {
    const port = await freePort();
    const ports = { PORT: String(port), INTENTGATE_PORT: String(port) };
    const child = this.launch(process.execPath, args, { NODE_ENV: 'production', ...env, ...ports });
    await child.until(() => call('GET', `http://127.0.0.1:${port}/readyz`), 180_000);
    return { child, port };
  }

  /** Without persistence: PostgreSQL is the product's record. */
  async startRedis() {
    const port = await freePort();
    const child = this.launch('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', '']);
    await child.until(() => /ready to accept/i.test(child.output()));
    return { child, url: `redis://127.0.0.1:${port}` };
  }

  close() {
    return (this.closing ??= (async () => {
      this.stopping.abort();
      await Promise.all([...this.children].map((child) => child.stop('SIGKILL')));
      await (await this.postgres?.catch(() => undefined))?.stop();
    })());
  }
}
