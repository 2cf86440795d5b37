import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import pg from 'pg';
import { createDatabase, eventually, freePort, query, startProcess } from '#testing';
import { checkout, productEnvironment, startInstance } from './support/index.ts';
import { failure, finished, succeeded } from './support/maintenance.ts';
import { createMigratedDatabase } from './support/migrated-database.ts';
import { TICKET } from './support/refunds.ts';

// These tests start many processes, one after another.
jest.setTimeout(300_000);

const ADDITIVE = '-- compatibility: additive\n';
const INTENTGATE_MASTER_KEY = Buffer.alloc(32).toString('base64');

const cleanups = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

async function settingsFor(creating) {
  const { url, drop } = await creating;
  cleanups.push(drop);
  return { DATABASE_URL: url, INTENTGATE_MASTER_KEY, INTENTGATE_PORT: String(await freePort()) };
}

/** This build with more migrations. */
function laterRelease(...migrations) {
  const folder = mkdtempSync(join(tmpdir(), 'intentgate-release-'));
  cleanups.push(() => rmSync(folder, { recursive: true }));
  for (const path of ['package.json', 'dist/apps/cli', 'dist/libs', 'prisma/migrations']) {
    cpSync(join(checkout, path), join(folder, path), { recursive: true });
  }
  symlinkSync(join(checkout, 'node_modules'), join(folder, 'node_modules'));
  migrations.forEach((sql, index) => {
    const migration = join(folder, `prisma/migrations/9999000000000${index}_later`);
    mkdirSync(migration);
    writeFileSync(join(migration, 'migration.sql'), sql);
  });
  const main = join(folder, 'dist/apps/cli/src/main.js');
  return (args, env) => startProcess(process.execPath, [main, ...args], { env: productEnvironment(env) });
}

const ended = async (run) => ({ code: await run.exited, stderr: run.stderr() });

it('migrates to exactly the Prisma schema, by the judgement of Prisma itself', async () => {
  const { DATABASE_URL } = await settingsFor(createMigratedDatabase());
  const program = join(checkout, 'node_modules/prisma/build/index.js');
  const compare = ['migrate', 'diff', '--from-config-datasource', '--to-schema', 'prisma/schema', '--exit-code'];
  const run = startProcess(process.execPath, [program, ...compare], {
    cwd: checkout,
    env: productEnvironment({ DATABASE_URL }),
  });
  expect({ code: await run.exited, output: run.stdout().trim() }).toEqual({
    code: 0,
    output: 'No difference detected.',
  });
});

it('refuses to serve until migrated, which replicas may do together', async () => {
  const env = await settingsFor(createDatabase());
  expect(await finished(['serve', 'executor'], env)).toMatchObject(failure(/not migrated.*intentgate migrate/));
  await Promise.all([1, 2, 3].map(() => succeeded(['migrate'], env)));
  const counts = await query(
    env.DATABASE_URL,
    'SELECT DISTINCT count(*)::int FROM _prisma_migrations GROUP BY migration_name',
  );
  expect(counts).toEqual([{ count: 1 }]);
});

it('keeps running and restarts after an additive migration, and refuses after any other', async () => {
  const env = await settingsFor(createMigratedDatabase());
  const instance = await startInstance({ databaseUrl: env.DATABASE_URL, env });
  cleanups.push(instance.stop);
  const config = { agents: [{ name: 'bot', scopes: ['*'] }], bindings: [{ capability: TICKET, connector: 'sandbox' }] };
  const bot = await (await instance.organization(config)).agent('bot');
  const act = async (title) => (await bot.settled((await bot.submit(TICKET, { title })).body.iecId)).body.state;
  expect(await act('before')).toBe('SUCCEEDED');

  const additive = `${ADDITIVE}ALTER TABLE intents ADD note text; ALTER TABLE claims ADD note text`;
  expect(await ended(laterRelease(additive)(['migrate'], env))).toMatchObject({ code: 0 });
  expect(await act('during')).toBe('SUCCEEDED');
  await instance.processes[0].start();
  expect(await act('after a restart')).toBe('SUCCEEDED');

  const later = laterRelease(additive, 'CREATE TABLE undeclared ()', `${ADDITIVE}CREATE TABLE declared ()`);
  expect(await ended(later(['migrate'], env))).toMatchObject({ code: 0 });
  for (const args of [['serve', 'executor'], ['migrate']]) {
    expect(await finished(args, env)).toMatchObject(failure(/too new.*99990000000001_later/));
  }
});

it('refuses what another tool applied without a declaration, or left unfinished', async () => {
  const env = await settingsFor(createMigratedDatabase());
  await query(
    env.DATABASE_URL,
    `INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', '', '9_other')`,
  );
  expect(await finished(['migrate'], env)).toMatchObject(failure(/9_other unfinished.*delete its row/));
  await query(env.DATABASE_URL, `UPDATE _prisma_migrations SET finished_at = now() WHERE id = 'x'`);
  expect(await finished(['migrate'], env)).toMatchObject(failure(/too new.*9_other/));
});

it('recovers from a kill halfway through a migration, and from a table that stays locked', async () => {
  const env = await settingsFor(createMigratedDatabase());
  const later = laterRelease('CREATE TABLE first_half (); ALTER TABLE claims ADD second_half text');
  const reader = new pg.Client(env.DATABASE_URL);
  await reader.connect();
  cleanups.push(() => reader.end());
  await reader.query('BEGIN; SELECT FROM claims');

  const killed = later(['migrate'], env);
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'`;
  await eventually(async () => expect(await query(env.DATABASE_URL, waiting)).toHaveLength(1), { timeoutMs: 90_000 });
  await killed.stop('SIGKILL');
  expect(await ended(later(['migrate'], env))).toMatchObject(failure(/rolled back: another transaction held a table/));

  await reader.query('COMMIT');
  expect(await ended(later(['migrate'], env))).toMatchObject({ code: 0 });
  expect(await query(env.DATABASE_URL, 'SELECT second_half FROM claims, first_half')).toEqual([]);
});

it('loads an older backup at its own schema and then migrates it, or else changes nothing', async () => {
  const [source, target] = [await settingsFor(createMigratedDatabase()), await settingsFor(createDatabase())];
  const folder = mkdtempSync(join(tmpdir(), 'intentgate-backup-'));
  cleanups.push(() => rmSync(folder, { recursive: true }));
  await query(source.DATABASE_URL, `INSERT INTO organizations (id, name) VALUES ('org_1', 'Old')`);
  await succeeded(['backup', join(folder, 'old')], source);

  const unfit = laterRelease(`ALTER TABLE organizations ADD CHECK (name <> 'Old')`);
  expect(await ended(unfit(['restore', join(folder, 'old')], target))).toMatchObject(failure(/rolled back/));
  expect(await query(target.DATABASE_URL, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);

  const later = laterRelease('ALTER TABLE organizations RENAME name TO title');
  expect(await ended(later(['restore', join(folder, 'old')], target))).toMatchObject({ code: 0 });
  expect(await query(target.DATABASE_URL, 'SELECT title FROM organizations')).toEqual([{ title: 'Old' }]);

  await succeeded(['backup', join(folder, 'new')], target);
  const empty = await settingsFor(createDatabase());
  expect(await finished(['restore', join(folder, 'new')], empty)).toMatchObject(failure(/backup is too new/));
});
