// The least that a durable gateway could do: one write before the call, and one after.
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { callProvider, databaseUrl, poolSize, serve } from './reference.ts';

const pool = new pg.Pool({ connectionString: databaseUrl, max: poolSize, idleTimeoutMillis: 0 });
await pool.query('CREATE TABLE intents (id uuid PRIMARY KEY, state text NOT NULL, request json NOT NULL, result json)');
const open = { name: 'open', text: `INSERT INTO intents VALUES ($1, 'EXECUTING', $2)` };
const close = { name: 'close', text: `UPDATE intents SET state = 'SUCCEEDED', result = $2 WHERE id = $1` };

await serve(async (intent) => {
  const iecId = randomUUID();
  await pool.query({ ...open, values: [iecId, intent] });
  const result = await callProvider(iecId, intent.parameters);
  await pool.query({ ...close, values: [iecId, result] });
  return { iecId, result };
});
