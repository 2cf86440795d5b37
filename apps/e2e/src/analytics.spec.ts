import { startInstance } from './support/index.ts';
import { fieldsOf, huge, large, REFUND, refundCapability, refundOrganizations } from './support/refunds.ts';
import { storeIntents } from './support/stored-intents.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance();
}, 120_000);
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);
const analytics = (org, query = {}) => org.manage('GET', `/analytics?${new URLSearchParams(query)}`);

it('counts volume, denials, approvals, spend and latency', async () => {
  const capabilities = [{ ...refundCapability, value: { amount: 'amount', currency: 'currency' } }];
  const { org, bot, decide } = await setUp({ sections: { capabilities } });
  for (const amount of [0.1, 0.2, 0.2]) await bot.submit(REFUND, { orderId: 'A', amount });
  await bot.submit(REFUND, huge);
  await bot.submit(REFUND, large);
  const { iecId } = (await bot.submit(REFUND, { ...large, currency: 'EUR' })).body;
  await decide(iecId, 'approve');
  await bot.settled(iecId);
  const approval = (await org.manage('GET', `/approvals/${iecId}`)).body;
  const waitedMs = Date.parse(approval.decidedAt) - Date.parse(approval.requestedAt);

  const counts = { total: 6, outcomes: { executed: 3, deduplicated: 1, denied: 1, deferred: 1, failed_terminal: 0 } };
  expect((await analytics(org)).body).toMatchObject({
    truncated: false,
    pendingApprovals: 1,
    unknownOutcomes: 0,
    volume: { totals: counts, byAgent: [{ agent: 'bot', ...counts }], byCapability: [{ capability: REFUND }] },
    timeToApprove: { count: 1, p50Ms: waitedMs, p95Ms: waitedMs },
    denialReasons: [{ ruleId: 'huge', reason: 'Too much', count: 1 }],
    spend: {
      byCurrency: [
        { currency: 'EUR', amount: '900' },
        { currency: 'USD', amount: '0.3', count: 2 },
      ],
    },
    providerLatency: [{ capability: REFUND, connector: 'http', count: 3, p95Ms: expect.any(Number) }],
  });
  expect((await analytics(await instance.organization())).body.volume.totals.total).toBe(0);
});

it('cuts days at local midnight, and says when it left the oldest intents out', async () => {
  const org = await instance.organization();
  await storeIntents(instance, org.id, 50_010, '2026-01-01T18:00:00Z');
  const { body } = await analytics(org, { from: '2026-01-01', to: '2026-01-03', timeZone: 'Asia/Kolkata' });
  expect(body).toMatchObject({ truncated: true, coveredFrom: '2026-01-01T18:00:10.000Z' });
  expect(body.spend.byAgent).toEqual([{ agent: 'bot', currency: 'USD', amount: '5000.00', count: 50_000 }]);
  expect(body.volume.overTime).toMatchObject([
    { start: '2025-12-31T18:30:00.000Z', total: 1789 },
    { start: '2026-01-01T18:30:00.000Z', total: 48_211 },
  ]);
}, 120_000);

it('names the mistake in a query', async () => {
  const org = await instance.organization();
  for (const query of [
    { timeZone: 'Mars/Olympus' },
    { timeZone: 'UTC+2' },
    { interval: 'eon' },
    { from: '2001-01-01' },
  ]) {
    expect(fieldsOf(await analytics(org, query))).toEqual(Object.keys(query));
  }
});
