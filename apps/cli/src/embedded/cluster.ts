import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { PostgresPrograms } from './postgres-programs.js';

const layout = ['--encoding=UTF8', '--locale=C', '--auth=scram-sha-256', '--pwfile=/dev/stdin'];
const timeoutMs = 300_000;

/** Built aside and renamed into place, so that a cluster is either whole or absent. */
export async function createCluster(
  programs: PostgresPrograms,
  cluster: string,
  { user, password }: { user: string; password: string },
): Promise<void> {
  const dataDir = dirname(cluster);
  const draftPrefix = `${basename(cluster)}.draft-`;
  for (const name of readdirSync(dataDir).filter((entry) => entry.startsWith(draftPrefix))) {
    rmSync(join(dataDir, name), { recursive: true, force: true, maxRetries: 10 });
  }
  const draft = mkdtempSync(join(dataDir, draftPrefix));
  programs.handOver(draft);

  // initdb reopens its input, which only a file that it owns allows.
  const passwordFile = `${draft}.password`;
  writeFileSync(passwordFile, password, { mode: 0o600 });
  programs.handOver(passwordFile);
  const input = openSync(passwordFile, 'r');
  const initdb = programs.spawn('initdb', draft, [`--username=${user}`, ...layout], [input, 'ignore', 'pipe']);
  closeSync(input);

  let complaint = '';
  initdb.stderr?.on('data', (chunk) => (complaint += String(chunk)));
  const timer = setTimeout(() => initdb.kill(), timeoutMs);
  await once(initdb, 'close').finally(() => clearTimeout(timer));
  rmSync(passwordFile);
  if (initdb.exitCode !== 0) throw new Error(`The embedded database could not be created: ${complaint}`);
  renameSync(draft, cluster);
}
