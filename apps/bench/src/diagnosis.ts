import { mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { dirname } from 'node:path';
import { eventually, query } from '#testing';
import { awake, type Contender } from './contenders.ts';
import { printTable } from './report.ts';
import { connections, measure, warmUp, type Bench } from './rounds.ts';
import { sum } from './usage.ts';

const packageOf = ({ url, functionName }: Profiler.ProfileNode['callFrame']) =>
  /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ??
  /dist\/((?:apps|libs)\/[^/]+)/.exec(url)?.[1] ??
  (url ? 'node' : functionName.startsWith('(') ? functionName : '(native)');

const functionOf = ({ url, functionName, lineNumber }: Profiler.ProfileNode['callFrame']) =>
  `${functionName || '(anonymous)'} ${url && `${url.replace(/.*\/node_modules\/|.*?\/dist\//, '')}:${lineNumber + 1}`}`;

function printProfile(file: string, intents: number) {
  const { nodes, samples = [], timeDeltas = [] }: Profiler.Profile = JSON.parse(readFileSync(file, 'utf8'));
  const byNode = new Map<number, number>();
  samples.forEach((id, index) => byNode.set(id, (byNode.get(id) ?? 0) + timeDeltas[index]));
  // Starting the profiler is no work of the product's.
  for (const { id, callFrame } of nodes) if (callFrame.url === 'node:inspector') byNode.delete(id);
  const total = sum([...byNode.values()]);
  for (const [title, nameOf] of Object.entries({ function: functionOf, package: packageOf })) {
    const times = new Map<string, number>();
    for (const { id, callFrame } of nodes) {
      const name = nameOf(callFrame);
      times.set(name, (times.get(name) ?? 0) + (byNode.get(id) ?? 0));
    }
    const top = [...times].sort((a, b) => b[1] - a[1]).slice(0, 30);
    const rows = top.map(([name, microseconds]) => [(100 * microseconds) / total, microseconds / intents, name]);
    printTable(`Self time by ${title}, ${file}`, ['%', 'µs/intent', title], rows);
  }
}

async function printStatements(serverUrl: string, { name, databaseUrl }: Contender, intents: number) {
  const top = await query(
    serverUrl,
    `SELECT total_exec_time AS ms, calls::float8, wal_bytes::float8 AS wal, query
     FROM pg_stat_statements JOIN pg_database ON oid = dbid WHERE datname = $1 ORDER BY ms DESC LIMIT 15`,
    [new URL(databaseUrl).pathname.slice(1)],
  );
  printTable(
    `Statements per intent, ${name}`,
    ['execution µs', 'calls', 'WAL bytes', 'statement'],
    top.map(({ ms, calls, wal, query }) => [
      ...[ms * 1000, calls, wal].map((total) => total / intents),
      query.replace(/\s+/g, ' ').trim().slice(0, 160),
    ]),
  );
}

/** A round of its own, so that the profiler slows no reported figure. */
export async function diagnose(bench: Bench, contender: Contender, statements: boolean, oneAtATime: boolean) {
  const { rig, options } = bench;
  const file = contender.profileFile;
  const toggleProfiler = (awaited: string) => {
    rmSync(awaited, { force: true });
    contender.processes[0].signal('SIGUSR2');
    return eventually(() => statSync(awaited), { timeoutMs: 90_000 });
  };
  if (file) mkdirSync(dirname(file), { recursive: true });
  const { count } = await awake(contender, async () => {
    await warmUp(bench, contender);
    if (file) await toggleProfiler(`${file}.part`);
    if (statements) await query(rig.postgresUrl, 'SELECT pg_stat_statements_reset()');
    const round = await measure(rig, contender, {
      connections: oneAtATime ? 1 : connections,
      seconds: options.seconds * 2,
    });
    if (file) await toggleProfiler(file);
    return round;
  });
  if (file) printProfile(file, count);
  if (statements) await printStatements(rig.postgresUrl, contender, count);
}
