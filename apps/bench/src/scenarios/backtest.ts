import { awake, dismiss, enrol, startProduct, type Contender } from '../contenders.ts';
import { fillHistory } from '../history.ts';
import { figure, printTable } from '../report.ts';
import type { Bench } from '../rounds.ts';
import { residentMb } from '../usage.ts';
import { configuration } from '../workload.ts';

const timeoutMs = 1_800_000;

/** The draft adds a budget, which must be replayed, and a rule that denies one intent in a hundred. */
function draftOf(providerUrl: string) {
  const config = configuration(providerUrl, 'budget');
  const rule = { id: 'rare', when: 'agent.name == "rare-bot"', effect: 'deny', reason: 'Not this agent' };
  return { ...config, rules: [...config.rules, rule] };
}

async function replay({ managePort, token, processes }: Contender, config: object, count: number) {
  const pids = processes.map(({ pid }) => pid);
  const beforeMb = residentMb(pids);
  let peakMb = beforeMb;
  const sampler = setInterval(() => (peakMb = Math.max(peakMb, residentMb(pids))), 100);
  const startedAt = performance.now();
  const text = await fetch(`http://127.0.0.1:${managePort}/manage/v1/policy/backtest`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, accept: 'application/x-ndjson' },
    body: JSON.stringify({ config }),
    signal: AbortSignal.timeout(timeoutMs),
  })
    .then((response) => response.text())
    .finally(() => clearInterval(sampler));
  const seconds = (performance.now() - startedAt) / 1000;
  const last = text.trim().split('\n').at(-1) ?? '';
  const { type, evaluated, changed } = JSON.parse(last);
  if (type !== 'result' || evaluated !== count || Math.abs(changed - count / 100) > 1) {
    throw new Error(`A backtest of ${count} intents ended with ${last.slice(0, 500)}`);
  }
  return { seconds, beforeMb, peakMb };
}

export async function backtest({ rig, product, options, targets }: Bench) {
  const few = Math.round(options.stored / 10);
  const runs = [];
  for (const count of [few, 3 * few]) {
    const contender = await enrol(rig, await startProduct(rig, product), product);
    await fillHistory(rig, contender, count);
    runs.push({ count, ...(await awake(contender, () => replay(contender, draftOf(rig.providerUrl), count))) });
    await dismiss(rig, contender);
  }
  printTable(
    'Backtest of 101 rules and a new budget',
    ['intents', 'seconds', 'resident MB before', 'at the peak'],
    runs.map(({ count, seconds, beforeMb, peakMb }) => [count, seconds, beforeMb, peakMb]),
  );
  const [small, large] = runs;
  targets.add('Backtest, seconds for 100,000', (small.seconds * 100_000) / small.count, 'at most', 30);
  targets.add(
    `Backtest, peak memory, ${figure(large.count)} ÷ ${figure(few)}`,
    large.peakMb / small.peakMb,
    'at most',
    1.1,
  );
}
