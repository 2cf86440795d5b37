import { eventually } from '#testing';
import { startInstance, type Instance } from './support/index.ts';
import { REFUND, refundOrganizations, small } from './support/refunds.ts';

// Management goes to a process of its own, so the one that takes the intents learns of a change only from the database.
let instance: Instance;
beforeAll(async () => {
  instance = await startInstance({ processes: ['approval', 'start'] });
});
afterAll(() => instance?.stop());

const setUp = refundOrganizations(() => instance);
const STOP = { id: 'stop', when: 'true', effect: 'deny', reason: 'Not now' };

describe('a process that works on from what it has just committed', () => {
  it('judges by the configuration that another has just saved', async () => {
    const { org, config, bot, sent } = await setUp();
    const outcomes = [];
    for (const orderId of ['1', '2', '3', '4', '5', '6', '7', '8']) {
      await org.configure({ ...config, rules: Number(orderId) % 2 ? [] : [STOP] });
      outcomes.push((await bot.submit(REFUND, { ...small, orderId })).body.outcome);
    }
    expect(outcomes).toEqual(Array(4).fill(['executed', 'denied']).flat());
    expect(sent().map(({ orderId }) => orderId)).toEqual(['1', '3', '5', '7']);
  });

  it('obeys a kill switch that another has just set', async () => {
    const { org, bot, sent, recorded } = await setUp();
    // This one leaves the process believing that nothing is held.
    await bot.submit(REFUND, { ...small, orderId: 'before' });
    await org.manage('PUT', '/kill-switch');
    const answer = bot.submit(REFUND, small);
    await eventually(async () =>
      expect(await recorded()).toMatchObject([{ state: 'APPROVED' }, { state: 'SUCCEEDED' }]),
    );
    expect(sent()).toMatchObject([{ orderId: 'before' }]);
    await org.manage('DELETE', '/kill-switch');
    await answer;
    await eventually(() => expect(sent()).toMatchObject([{ orderId: 'before' }, small]));
  });

  it("spends none of a binding's rate on an agent that is held", async () => {
    const { org, bot, recorded } = await setUp({ binding: { limits: { perSecond: 0.01 } } });
    await org.manage('PUT', '/agents/bot/kill-switch');
    const held = bot.submit(REFUND, small);
    await eventually(async () => expect(await recorded()).toMatchObject([{ state: 'APPROVED' }]));
    expect((await (await org.agent('other')).submit(REFUND, small)).body.outcome).toBe('executed');
    await bot.request('POST', `/intents/${(await recorded()).find(({ agent }) => agent === 'bot').iecId}/cancel`);
    await held;
  });

  it.each(['-0', '"-0"'])('judges an amount of %s as the 0 that is stored', async (amount) => {
    const rules = [{ ...STOP, capability: REFUND, when: '100.0 / parameters.amount > 1.0' }];
    const { bot, sent } = await setUp({ sections: { rules } });
    const parameters = `{"orderId": "1", "amount": ${amount}}`;
    const body = `{"domain": "finance", "action": "create", "entity": "refund", "parameters": ${parameters}}`;
    expect((await bot.request('POST', '/intents/preview', body)).body.verdict).toBe('deny');
    expect((await bot.request('POST', '/intents', body)).body.denial).toMatchObject({ reason: STOP.reason });
    expect(sent()).toEqual([]);
  });

  it('answers with exactly what a later poll reads', async () => {
    const reply = '{"id": 12345678901234567890, "zero": -0, "text": "a\\u0000b\\ud800", "__proto__": {"2": 1, "1": 2}}';
    const { bot } = await setUp({
      handler: (_, response) => response.setHeader('content-type', 'application/json').end(reply),
    });
    const answer = await bot.submit(REFUND, small);
    expect(answer.text).toContain('12345678901234567890');
    expect((await bot.poll(answer.body.iecId)).text).toBe(answer.text);
  });
});
