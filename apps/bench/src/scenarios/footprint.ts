import { query } from '#testing';
import { awake, dismiss, enrol, startProduct } from '../contenders.ts';
import { figure, median, printTable } from '../report.ts';
import { connections, measure, warmUp, type Bench } from '../rounds.ts';
import { redisMb, sum } from '../usage.ts';

const sizes = `SELECT relid::regclass::text AS name, pg_table_size(relid)::float8 AS heap,
  pg_indexes_size(relid)::float8 AS indexes FROM pg_stat_user_tables ORDER BY pg_total_relation_size(relid) DESC`;

export async function storage({ rig, product, options }: Bench) {
  const contender = await enrol(rig, await startProduct(rig, product), product);
  const before = new Map((await query(contender.databaseUrl, sizes)).map((table) => [table.name, table]));
  const { count } = await awake(contender, () =>
    measure(rig, contender, { connections, count: 1250 * options.seconds }),
  );
  const tables = (await query(contender.databaseUrl, sizes))
    .map(({ name, heap, indexes }) => ({
      name,
      heap: (heap - (before.get(name)?.heap ?? 0)) / count,
      indexes: (indexes - (before.get(name)?.indexes ?? 0)) / count,
    }))
    .filter(({ heap, indexes }) => heap + indexes > 0);
  const all = { name: 'all', heap: sum(tables.map((t) => t.heap)), indexes: sum(tables.map((t) => t.indexes)) };
  printTable(
    `Bytes per intent on disk, dead rows included, after ${figure(count)} on a new database`,
    ['table', 'rows', 'indexes', 'total'],
    [...tables, all].map(({ name, heap, indexes }) => [name, heap, indexes, heap + indexes]),
  );
  await dismiss(rig, contender);
}

/** Ten steps, by default of a minute each. */
export async function soak(bench: Bench) {
  const { rig, options, targets } = bench;
  const contender = await bench.contender(bench.product);
  const seconds = options.soakSeconds / 10;
  const steps: { rate: number; p99: number; memoryMb: number; redis: number }[] = [];
  await awake(contender, async () => {
    await warmUp(bench, contender);
    while (steps.length < 10) {
      const round = await measure(rig, contender, { connections, seconds });
      steps.push({ ...round, redis: contender.redis ? await redisMb(contender.redis.url) : NaN });
    }
  });
  printTable(
    `Soak, ${figure(options.soakSeconds)} s`,
    ['until second', 'intents/s', 'p99 ms', 'resident MB', 'Redis MB'],
    steps.map((step, i) => [(i + 1) * seconds, step.rate, step.p99, step.memoryMb, contender.redis ? step.redis : '']),
  );
  const growth = (key: 'memoryMb' | 'redis') =>
    median(steps.slice(-3).map((step) => step[key])) / median(steps.slice(1, 4).map((step) => step[key]));
  targets.add('Soak, peak resident MB', Math.max(...steps.map((step) => step.memoryMb)), 'at most', 400);
  targets.add('Soak, resident memory, late ÷ early', growth('memoryMb'), 'at most', 1.1);
  targets.add('Soak, Redis memory, late ÷ early', growth('redis'), 'at most', 1.25);
}
