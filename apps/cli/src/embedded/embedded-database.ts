import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSettings, type ServiceSettings, type Settings } from '#runtime';
import { reasonOf } from '../failure.js';
import type { Lifetime } from '../lifetime.js';
import { createCluster } from './cluster.js';
import { lockFolder } from './folder-lock.js';
import { postgresPrograms } from './postgres-programs.js';
import { startServer } from './postgres-server.js';

const databaseUser = 'intentgate';

/** A secret is generated only before the database is: a new one would not open what is already stored. */
function keptSecret(file: string, { generate, otherwise }: { generate: boolean; otherwise: string }): string {
  if (!existsSync(file)) {
    if (!generate) throw new Error(`${file} is missing; ${otherwise}`);
    writeFileSync(`${file}.new`, `${randomBytes(32).toString('base64')}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  }
  return readFileSync(file, 'utf8').trim();
}

function keptMasterKey(dataDir: string, generate: boolean): Buffer {
  const file = join(dataDir, 'master-key');
  const otherwise = 'set INTENTGATE_MASTER_KEY to the key that this database was first started with';
  const { masterKey } = readSettings({ INTENTGATE_MASTER_KEY: keptSecret(file, { generate, otherwise }) });
  if (!masterKey) throw new Error(`${file} is empty; ${otherwise}`);
  return masterKey;
}

/** Runs PostgreSQL in the data folder for as long as the process lives, and completes the settings with it. */
export async function withEmbeddedDatabase(settings: Settings, lifetime: Lifetime): Promise<ServiceSettings> {
  const { dataDir } = settings;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    await lockFolder(dataDir);
  } catch (cause) {
    throw new Error(`Cannot use ${dataDir} as INTENTGATE_DATA_DIR: ${reasonOf(cause)}`, { cause });
  }

  const cluster = join(dataDir, 'postgres');
  const isNew = !existsSync(cluster);
  const masterKey = settings.masterKey ?? keptMasterKey(dataDir, isNew);
  const password = keptSecret(join(dataDir, 'database-password'), {
    generate: isNew,
    otherwise: 'restore it from a backup',
  });

  const programs = await postgresPrograms(cluster);
  if (isNew) {
    console.error(`Creating the database in ${dataDir}…`);
    await createCluster(programs, cluster, { user: databaseUser, password });
  }
  const server = await startServer(programs, cluster, { poolSize: settings.poolSize, stopping: lifetime.stopping });
  lifetime.defer(() => server.stop());

  const databaseUrl = `postgresql://${databaseUser}:${encodeURIComponent(password)}@127.0.0.1:${server.port}/postgres`;
  return { ...settings, databaseUrl, masterKey };
}
