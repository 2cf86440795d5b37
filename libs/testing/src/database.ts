import { randomBytes } from 'node:crypto';
import pg from 'pg';

interface TestDatabase {
  url: string;
  drop(): Promise<void>;
}

export async function query(url: string, text: string, params?: unknown[]) {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 30_000 });
  // A lost connection also rejects the query.
  client.on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(text, params)).rows;
  } finally {
    await client.end();
  }
}

/** A database on the test run's shared server. Outside Jest, pass the `serverUrl` of `startPostgres()`. */
export async function createDatabase({
  serverUrl = process.env.INTENTGATE_TEST_POSTGRES_URL,
  template = 'template0',
} = {}): Promise<TestDatabase> {
  if (!serverUrl) throw new Error('No test PostgreSQL is running: use `npm test`, or pass a serverUrl');
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${pg.escapeIdentifier(template)}`);
  return {
    url: new URL(`/${name}`, serverUrl).href,
    drop: async () => void (await query(serverUrl, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`)),
  };
}
