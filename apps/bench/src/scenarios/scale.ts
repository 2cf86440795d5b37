import { randomInt } from 'node:crypto';
import { dismiss, enrol, startProduct, type Contender } from '../contenders.ts';
import { fillHistory } from '../history.ts';
import { drive } from '../load.ts';
import { figure, median, percentile, printTable, spread } from '../report.ts';
import { compare, interleave, type Bench } from '../rounds.ts';
import { request } from '../wire.ts';

export async function scale(bench: Bench) {
  const { rig, product, options, targets } = bench;
  const stored = new Map<Contender, string[]>();
  for (const count of [Math.round(options.stored / 10), options.stored]) {
    console.error(`Storing ${figure(count)} intents…`);
    const contender = await enrol(rig, await startProduct(rig, product), `${figure(count)} stored`);
    stored.set(contender, await fillHistory(rig, contender, count));
  }
  const contenders = [...stored.keys()];
  const [small, large] = contenders.map(({ name }) => name);

  const reads: Record<string, (contender: Contender, ids: string[]) => string> = {
    poll: ({ key }, ids) => request('GET', `/agent/v1/intents/${ids[randomInt(ids.length)]}`, key),
    inbox: ({ token }) => request('GET', '/manage/v1/approvals?limit=20', token),
    search: ({ token }) => request('GET', '/manage/v1/intents?agent=rare-bot&state=SUCCEEDED&limit=20', token),
  };
  // The reads come first, while the databases hold exactly what their names say.
  const rows = [];
  for (const [name, read] of Object.entries(reads)) {
    const [few, many] = await interleave(bench, contenders, async (contender) => {
      const next = () => read(contender, stored.get(contender) ?? []);
      const run = (seconds: number) =>
        drive(contender.port, { connections: 4, seconds }, next, (body) => {
          if (!body.includes('"iecId"')) throw new Error(`The ${name} found nothing: ${body}`);
        });
      await run(options.seconds / 4);
      return percentile((await run(options.seconds)).latenciesMs, 0.99);
    });
    rows.push([name, spread(few), spread(many)]);
    targets.add(`p99 of ${name}, ${large} ÷ ${small}`, median(many) / median(few), 'at most', 1.5);
  }
  printTable('Reads on 4 connections, p99 ms', ['', small, large], rows);

  const { ratio } = await compare(bench, 'Throughput by stored intents', contenders);
  targets.add(`Rate, ${large} ÷ ${small}`, ratio('rate', large, small), 'at least', 0.85);
  for (const contender of contenders) await dismiss(rig, contender);
}
