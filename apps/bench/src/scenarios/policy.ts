import { compilePolicy } from '#policy';
import { percentile, printTable, spread } from '../report.ts';
import type { Bench } from '../rounds.ts';
import { agents, capability, parameters, rules } from '../workload.ts';

export function policy({ options }: Bench) {
  const compiled = compilePolicy({ agents, rules: rules(1000) });
  if (!compiled.ok) throw new Error(`The rules do not compile: ${JSON.stringify(compiled)}`);
  const judgeOnce = () => {
    const subject = {
      agent: agents[0].name,
      capability,
      parameters: { ...parameters(), currency: 'USD' },
      context: {},
      value: { amount: '12.5', currency: 'USD' },
      now: new Date(),
    };
    const startedAt = performance.now();
    const judgement = compiled.value.evaluate(subject);
    const microseconds = (performance.now() - startedAt) * 1000;
    if (judgement.effect !== 'allow') throw new Error(`Not allowed: ${JSON.stringify(judgement)}`);
    return microseconds;
  };
  const round = () => Array.from({ length: 500 * options.seconds }, judgeOnce);
  round();
  const rounds = Array.from({ length: options.rounds }, round);
  const row = [0.5, 0.99].map((share) => spread(rounds.map((times) => percentile(times, share))));
  printTable('1,000 rules, in process', ['p50 µs', 'p99 µs'], [row]);
}
