import pg from 'pg';
import { createDatabase } from '#testing';
import { runProduct } from './product.ts';

const template = 'migrated';

export async function migrate(databaseUrl: string): Promise<void> {
  const run = runProduct(['migrate'], { DATABASE_URL: databaseUrl });
  if ((await run.exited) !== 0) throw new Error(`The migration failed:\n${run.output()}`);
}

/** The first caller of a test run migrates a template; everyone gets a copy of it. */
export async function createMigratedDatabase() {
  const serverUrl = process.env.INTENTGATE_TEST_POSTGRES_URL;
  if (!serverUrl) throw new Error('Outside `npm test`, give startInstance a databaseUrl');
  const server = new pg.Client(serverUrl);
  await server.connect();
  try {
    await server.query('SELECT pg_advisory_lock(hashtext($1))', [template]);
    const existing = await server.query('SELECT FROM pg_database WHERE datname = $1', [template]);
    if (existing.rowCount === 0) {
      const { url } = await createDatabase();
      await migrate(url);
      await server.query(`ALTER DATABASE ${new URL(url).pathname.slice(1)} RENAME TO ${template}`);
    }
  } finally {
    await server.end();
  }
  return createDatabase({ template });
}
