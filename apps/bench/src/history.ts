import pg from 'pg';
import { awake, manage, type Contender } from './contenders.ts';
import { measure } from './rounds.ts';
import type { Rig } from './rig.ts';
import { call } from './wire.ts';
import { intent } from './workload.ts';

const batchSize = 50_000;
const templates = 100;
const spacingMs = 100;

const ulidTime = (ms: string) =>
  Array.from(
    { length: 10 },
    (_, digit) => `substr('0123456789ABCDEFGHJKMNPQRSTVWXYZ', ((${ms} >> ${45 - 5 * digit}) & 31)::int + 1, 1)`,
  ).join(' || ');

/** Keeps the column's prefix, length and alphabet, so that clones spread over an index as real values do. */
function scrambled(column: string): string {
  const tail = `split_part(source.${column}, ':', -1)`;
  const hash = `sha256(convert_to(clone.id || source.${column}, 'UTF8'))`;
  return `left(source.${column}, -length(${tail})) || left(CASE WHEN ${tail} ~ '^[0-9a-f]+$' THEN encode(${hash}, 'hex')
    ELSE translate(encode(${hash}, 'base64'), '+/', '-_') END, length(${tail}))`;
}

/** For each table, the column that names the intent and the columns that a clone changes. The rest are copied. */
const tables: Record<string, [link: string, changes: Record<string, string>]> = {
  intents: ['id', { fingerprint: scrambled('fingerprint'), created_at: 'to_timestamp(clone.ms / 1000.0)' }],
  claims: ['intent_id', { key: scrambled('key') }],
  // Positions below the first real one count as sealed. The cloned chains would not verify.
  audit_entries: ['chain_id', { position: 'clone.n * 32 + source.sequence - 1000000000000', hash: scrambled('hash') }],
};

async function cloneStatement(client: pg.Client, table: string) {
  const [link, changes] = tables[table];
  const { rows } = await client.query(
    `SELECT attname AS name FROM pg_attribute
     WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`,
    [table],
  );
  const values = rows.map(({ name }) => (name === link ? 'clone.id' : (changes[name] ?? `source."${name}"`)));
  await client.query(
    `CREATE TEMP TABLE real_${table} AS SELECT * FROM ${table} WHERE ${link} IN (SELECT id FROM templates)`,
  );
  await client.query(`CREATE INDEX ON real_${table} (${link}); ANALYZE real_${table}`);
  return `INSERT INTO ${table} (${rows.map(({ name }) => `"${name}"`).join()}) OVERRIDING SYSTEM VALUE
    SELECT ${values.join()} FROM clones clone JOIN real_${table} source ON source.${link} = clone.template ORDER BY clone.n`;
}

/** A hundred real intents: one waits for a person, one is another agent's. */
const submitTemplates = (rig: Rig, contender: Contender) =>
  awake(contender, async () => {
    const base = `http://127.0.0.1:${contender.port}`;
    const rare = await manage(contender, contender.token, 'POST', '/agents/rare-bot/keys', {});
    await measure(rig, contender, { connections: 8, count: templates - 2 });
    await measure(rig, { ...contender, key: rare.key }, { connections: 1, count: 1 });
    const { state } = await call('POST', `${base}/agent/v1/intents`, contender.key, intent(505));
    if (state !== 'PENDING_APPROVAL') throw new Error(`A large refund should wait for a person, but is ${state}`);
  });

/** Fills a new organization to `count` intents by cloning real ones, and gives ids from all over it to poll. */
export async function fillHistory(rig: Rig, contender: Contender, count: number): Promise<string[]> {
  await submitTemplates(rig, contender);
  const client = new pg.Client({ connectionString: contender.databaseUrl, statement_timeout: 900_000 });
  // A lost connection also rejects the query.
  await client.on('error', () => undefined).connect();
  try {
    await client.query(`SET synchronous_commit = off; SET work_mem = '128MB';
      CREATE TEMP TABLE templates AS SELECT id, row_number() OVER (ORDER BY id) - 1 AS slot FROM intents;
      CREATE TEMP TABLE clones (n bigint, ms bigint, id text, template text)`);
    const statements = [];
    for (const table of Object.keys(tables)) statements.push(await cloneStatement(client, table));
    const firstMs = Date.now() - 3_600_000 - count * spacingMs;
    for (let from = templates; from < count; from += batchSize) {
      await client.query(`TRUNCATE clones;
        INSERT INTO clones SELECT n, ms, ${ulidTime('ms')} || upper(left(md5(random()::text), 16)), templates.id
        FROM generate_series(${from}::bigint, ${Math.min(from + batchSize, count) - 1}) n
        JOIN templates ON slot = n % ${templates}, LATERAL (SELECT ${firstMs} + n * ${spacingMs} AS ms) moment;
        ANALYZE clones; ${statements.join(';')}`);
    }
    await client.query(`VACUUM (ANALYZE) ${Object.keys(tables).join()}`);
    await client.query('CHECKPOINT');
    const sample = await client.query(
      `SELECT id FROM intents WHERE agent = 'support-bot' ORDER BY random() LIMIT 50000`,
    );
    return sample.rows.map(({ id }) => id);
  } finally {
    await client.end();
  }
}
