import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import pg from 'pg';

const CONNECT_TIMEOUT_MS = 10_000;
const MIGRATION_TIMEOUT_MS = 30 * 60_000;
const MIGRATION_LOCK = 7_146_231_001;

/** This file lies at one depth as source and at another when built. */
function packageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'prisma.config.js'))) {
    if (dirname(folder) === folder) throw new Error('The prisma folder is missing from this installation');
    folder = dirname(folder);
  }
  return folder;
}

async function pendingMigrations(client: pg.Client): Promise<string[]> {
  const known = readdirSync(join(packageRoot(), 'prisma/migrations')).filter((name) => /^\d/.test(name));
  const table = await client.query<{ name: string | null }>(`SELECT to_regclass('_prisma_migrations') AS name`);
  if (!table.rows[0]?.name) return known;
  const applied = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  );
  return known.filter((name) => !applied.rows.some((row) => row.name === name));
}

/** Applies what is pending through `prisma migrate deploy`. Replicas that start together take turns. */
export async function migrateDatabase(databaseUrl: string): Promise<void> {
  const client = new pg.Client({
    connectionString: databaseUrl,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    statement_timeout: MIGRATION_TIMEOUT_MS,
  });
  // A lost connection also fails the next query, which reports it.
  client.on('error', () => undefined);
  await client.connect();
  try {
    if ((await pendingMigrations(client)).length === 0) return;
    await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    if ((await pendingMigrations(client)).length === 0) return;
    const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
    await promisify(execFile)(process.execPath, [prisma, 'migrate', 'deploy'], {
      cwd: packageRoot(),
      env: { ...process.env, DATABASE_URL: databaseUrl, CHECKPOINT_DISABLE: '1' },
      timeout: MIGRATION_TIMEOUT_MS,
    });
  } finally {
    await client.end();
  }
}
