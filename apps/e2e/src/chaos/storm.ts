import { setTimeout as sleep } from 'node:timers/promises';
import { faults, waitUntil, type Stage } from './faults.ts';

type FaultName = keyof typeof faults;
export type Strikes = Map<FaultName, { struck: number; hit: number }>;

const ordersPerRound = 2000;
const placedOverMs = 2000;
const maxOpenOrders = 300;
const maxExtraStrikes = 8;
const ordersPerExtraStrike = 60;

/** Each round deals every fault once, in a seeded order, each amid its share of the orders. */
export async function runStorm(stage: Stage, orderCount: number): Promise<Strikes> {
  const { dice, traffic, interrupted } = stage;
  const names = Object.keys(faults) as FaultName[];
  const strikes: Strikes = new Map();

  async function strike(name: FaultName, share: number) {
    const { struck, hit } = strikes.get(name) ?? { struck: 0, hit: 0 };
    if (!(await waitUntil(interrupted, 120_000, () => traffic.openOrders() < maxOpenOrders))) return false;
    const placing = traffic.place(share, placedOverMs);
    await sleep(200 + dice.roll(`${name}/${struck}`) * 500, undefined, { signal: interrupted });
    const didHit = await faults[name](stage, struck);
    strikes.set(name, { struck: struck + 1, hit: hit + Number(didHit) });
    console.error(`${traffic.orders.size} placed, ${traffic.openOrders()} open: ${name}${didHit ? '' : ' (missed)'}`);
    await placing;
    return true;
  }

  const rounds = Math.ceil(orderCount / ordersPerRound);
  const plan = Array.from({ length: rounds }, (_, round) => dice.shuffle(`round/${round}`, names)).flat();
  for (const [index, name] of plan.entries()) {
    const share = Math.ceil((orderCount - traffic.orders.size) / (plan.length - index));
    // Work has stopped moving; the verdict will say where.
    if (!(await strike(name, share))) return strikes;
  }
  // Whether a strike hits is up to timing, so a kind that never did gets more tries.
  for (let extra = 0; extra < maxExtraStrikes; extra++) {
    const missed = names.find((name) => !strikes.get(name)?.hit);
    if (!missed || !(await strike(missed, ordersPerExtraStrike))) break;
  }
  return strikes;
}
