import { eventually } from '#testing';
import { startInstance } from './support/index.ts';
import {
  atOnce,
  fieldsOf,
  huge,
  large,
  REFUND,
  refundCapability,
  refundOrganizations,
  small,
} from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance({ processes: ['start', 'policy-engine'] });
});
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

const capabilities = [{ ...refundCapability, value: { amount: 'amount', currency: 'currency' } }];
const budgetOf = (limit) => ({ capabilities, budgets: [{ id: 'all', currency: 'USD', limit, period: 'total' }] });
const limitOf = (max, windowSeconds = 3600) => ({ limits: [{ id: 'pace', max, windowSeconds }] });
const backtest = async (org, config, range = {}) =>
  (await org.manage('POST', '/policy/backtest', { config, ...range })).body;
const changedIds = ({ examples }) => examples.map(({ iecId }) => iecId);
const submittedAt = async (id) =>
  (await instance.sql('SELECT created_at FROM intents WHERE id = $1', [id]))[0].created_at;

let orders = 0;
async function refund(bot, amount) {
  const { iecId } = (await bot.submit(REFUND, { orderId: `order-${orders++}`, amount })).body;
  return iecId;
}

it("compares with policy's first verdict, leaves repeats out and stores nothing", async () => {
  const { org, config, bot, decide } = await setUp();
  const ids = [];
  for (const parameters of [small, small, large, huge]) ids.push((await bot.submit(REFUND, parameters)).body.iecId);
  await (await org.agent('narrow')).submit(REFUND, small);
  await decide(ids[2], 'deny');
  expect(await backtest(org, config)).toMatchObject({ evaluated: 4, changed: 0, changes: [], examples: [] });

  const rules = [{ id: 'tiny', capability: REFUND, when: 'parameters.amount < 10', effect: 'deny', reason: 'Tiny' }];
  expect(await backtest(org, JSON.stringify({ ...config, rules }))).toMatchObject({
    changed: 3,
    changes: [
      { before: 'allow', after: 'deny', count: 1 },
      { before: 'defer', after: 'allow', count: 1 },
      { before: 'deny', after: 'allow', count: 1 },
    ],
    examples: [
      { iecId: ids[0], before: { effect: 'allow' }, after: { effect: 'deny', ruleId: 'tiny', reason: 'Tiny' } },
      { iecId: ids[2], before: { effect: 'defer', ruleId: 'large' } },
      { iecId: ids[3], before: { effect: 'deny', ruleId: 'huge' } },
    ],
  });
  expect(await backtest(org, config, { to: await submittedAt(ids[2]) })).toMatchObject({ evaluated: 1 });
  expect((await org.manage('GET', '/config')).body.version).toBe(1);
  expect(await backtest(await instance.organization(), config)).toMatchObject({ evaluated: 0 });
});

it('replays a new budget or limit, with releases, from before the range', async () => {
  const { org, config, bot, decide } = await setUp();
  const held = await refund(bot, 900);
  const whileHeld = await refund(bot, 400);
  await decide(held, 'deny');
  const [first, second, third] = [await refund(bot, 400), await refund(bot, 400), await refund(bot, 400)];

  const draft = { ...config, ...budgetOf('1000') };
  expect(changedIds(await backtest(org, draft))).toEqual([whileHeld, third]);
  // Before the range history stands, so `whileHeld` was paid.
  const from = await submittedAt(first);
  expect(changedIds(await backtest(org, draft, { from }))).toEqual([second, third]);
  expect(changedIds(await backtest(org, { ...config, ...limitOf(2) }, { from }))).toEqual([second, third]);
});

it.each([
  ['budget', budgetOf('100'), budgetOf('50'), budgetOf('300')],
  ['limit', limitOf(10), limitOf(5), limitOf(30)],
])('changes nothing for an unchanged %s that two engines raced for', async (_, sections, tighter, looser) => {
  const { org, config, bot } = await setUp({ sections });
  const ids = await atOnce(30, () => refund(bot, 10));
  await Promise.all(ids.map((id) => bot.settled(id)));
  expect(await backtest(org, config)).toMatchObject({ evaluated: 30, changed: 0 });
  expect(await backtest(org, config, { from: await submittedAt(ids.sort()[7]) })).toMatchObject({ changed: 0 });
  expect((await backtest(org, { ...config, ...looser })).changes).toEqual([
    { before: 'deny', after: 'allow', count: 20 },
  ]);
  const { changes } = await backtest(org, { ...config, ...tighter });
  const countOf = (after) => changes.find((change) => change.after === after)?.count ?? 0;
  expect(countOf('deny') - countOf('allow')).toBe(5);
});

it('moves recorded usage by what the draft charges differently', async () => {
  const { org, config, bot } = await setUp({ sections: budgetOf('100') });
  const ids = [await refund(bot, 90), await refund(bot, 60), await refund(bot, 60)];
  const rules = [{ id: 'ninety', capability: REFUND, when: 'parameters.amount > 80', effect: 'deny', reason: 'No' }];
  expect(changedIds(await backtest(org, { ...config, rules }))).toEqual(ids.slice(0, 2));
});

it('streams progress, in pages that are bounded by bytes', async () => {
  const { org, config, bot } = await setUp();
  await atOnce(7, (index) => bot.submit(REFUND, { ...huge, orderId: String(index).repeat(900_000) }));
  const { text } = await org.manage(
    'POST',
    '/policy/backtest',
    { config },
    { headers: { accept: 'application/x-ndjson' } },
  );
  expect(
    text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    ...[0, 5, 7].map((scanned) => ({ type: 'progress', scanned, total: 7 })),
    { type: 'result', evaluated: 7, changed: 0 },
  ]);
});

it('refuses a third run of one organization while two are held up', async () => {
  const { org, config, bot } = await setUp();
  await refund(bot, 5);
  const lock = instance.sql('BEGIN; LOCK credentials; SELECT pg_sleep(60)').catch(() => {});
  const sleeper = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
  await eventually(async () => expect(await instance.sql(`SELECT pid ${sleeper}`)).toHaveLength(1));
  const runs = [1, 2, 3].map(() => org.manage('POST', '/policy/backtest', { config }));
  const first = await Promise.race(runs);
  await instance.sql(`SELECT pg_cancel_backend(pid) ${sleeper}`);
  await lock;
  expect(first).toMatchObject({ status: 429, body: { error: 'TOO_MANY_BACKTESTS' } });
  expect((await Promise.all(runs)).map(({ status }) => status).sort()).toEqual([200, 200, 429]);
});

it('names the field of a bad request', async () => {
  const org = await instance.organization();
  for (const [body, field] of [
    [{}, 'config'],
    [{ config: 5 }, 'config'],
    [{ config: 'rulez: []' }, 'rulez'],
    [{ config: {}, from: '2030-02-30' }, 'from'],
    [{ config: {}, from: '2030-01-01T09:00' }, 'from'],
    [{ config: {}, from: '2030-01-02', to: '2030-01-01' }, 'to'],
  ]) {
    const answer = await org.manage('POST', '/policy/backtest', body);
    expect([answer.status, fieldsOf(answer)]).toEqual([400, [field]]);
  }
});
