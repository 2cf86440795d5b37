import { Redis } from 'ioredis';
import { describeWithRedis, eventually } from '#testing';
import { serviceNames, startInstance } from './support/index.ts';
import { atOnce, huge, large, REFUND, refundOrganizations, small, TICKET } from './support/refunds.ts';

describeWithRedis('five services as processes of their own, with a second gateway', () => {
  let instance;
  beforeAll(async () => {
    instance = await startInstance({ redis: true, processes: [...serviceNames, 'gateway'] });
  });
  afterAll(() => instance?.stop());
  const setUp = refundOrganizations(() => instance);
  const via = (index) => ({ base: instance.gatewayUrls[index % 2] });

  it('execute, deny, defer and resume', async () => {
    const { bot, decide, sent } = await setUp();
    expect([(await bot.submit(REFUND, small)).status, (await bot.submit(REFUND, huge)).status]).toEqual([200, 403]);
    const { iecId } = (await bot.submit(REFUND, large)).body;
    await decide(iecId, 'approve');
    expect((await bot.poll(iecId, { wait: 60, ...via(1) })).body.outcome).toBe('executed');
    expect(sent().map(({ amount }) => amount)).toEqual([5, 900]);
  });

  it('make one provider call of 50 identical submissions', async () => {
    const { bot, sent } = await setUp();
    const answers = await atOnce(50, (index) => bot.submit(REFUND, small, via(index)));
    expect(answers.map(({ body }) => body.outcome).sort()).toEqual([...Array(49).fill('deduplicated'), 'executed']);
    expect(sent()).toHaveLength(1);
  });

  it('run a ticket again after its window', async () => {
    const { bot, sent } = await setUp();
    const { iecId } = (await bot.submit(TICKET, { title: 'a' })).body;
    await instance.sql(`UPDATE intents SET closed_at = closed_at - interval '61 seconds' WHERE id = $1`, [iecId]);
    expect((await bot.submit(TICKET, { title: 'a' })).body.outcome).toBe('executed');
    expect(sent()).toHaveLength(2);
  });

  it('share a rate limit, which polling is free of', async () => {
    const { bot, sent } = await setUp({
      sections: { agents: [{ name: 'bot', scopes: ['*'], rateLimit: { perMinute: 5 } }] },
    });
    const answers = await atOnce(12, (amount) => bot.submit(REFUND, { ...small, amount }, via(amount)));
    const limited = answers.filter(({ status }) => status === 429);
    expect([sent().length, limited.length]).toEqual([5, 7]);
    for (const { headers } of limited) expect(headers['retry-after']).toMatch(/^([1-9]|[1-5]\d|60)$/);
    const { iecId } = answers.find(({ status }) => status === 200).body;
    expect((await atOnce(10, (index) => bot.poll(iecId, via(index)))).map(({ status }) => status)).toEqual(
      Array(10).fill(200),
    );
  });

  it('carry a changed configuration and a revoked key to every replica', async () => {
    const { bot, org, config } = await setUp();
    const discover = () => atOnce(2, (index) => bot.request('GET', '/capabilities', undefined, via(index)));
    const counts = async () => (await discover()).map(({ body }) => body.capabilities.length);
    expect(await counts()).toEqual([3, 3]);
    await org.configure({ ...config, bindings: [] });
    await eventually(async () => expect(await counts()).toEqual([0, 0]), { timeoutMs: 10_000 });
    await org.manage('DELETE', `/agents/bot/keys/${bot.keyId}`);
    await eventually(async () => expect(await discover()).toMatchObject([{ status: 401 }, { status: 401 }]), {
      timeoutMs: 10_000,
    });
  });

  it('answer all of 1,000 intents, though the event connections drop halfway', async () => {
    const { bot, sent } = await setUp();
    const redis = new Redis(instance.redis.url);
    const answers = [];
    let next = 0;
    let dropped = 0;
    await atOnce(50, async (client) => {
      while (next < 1000) {
        const index = next++;
        if (index === 500) dropped = await redis.call('CLIENT', 'KILL', 'TYPE', 'pubsub');
        answers.push(await bot.submit(REFUND, { ...small, orderId: `${index}` }, via(client)));
      }
    }).finally(() => redis.disconnect());
    expect(dropped).toBeGreaterThan(0);
    for (const { status, body } of answers)
      expect(status === 202 ? (await bot.settled(body.iecId)).body : body).toMatchObject({ outcome: 'executed' });
    expect([sent().length, new Set(sent().map(({ orderId }) => orderId)).size]).toEqual([1000, 1000]);
  });

  it('answer 202 when the wait ends before the provider does', async () => {
    await instance.processes.at(-1).start({ INTENTGATE_SYNC_WAIT_MS: '200' });
    const held = [];
    const { bot } = await setUp({ handler: (_, response) => held.push(response) });
    const { status, body } = await bot.submit(REFUND, small, via(1));
    expect([status, body.outcome]).toEqual([202, 'deferred']);
    expect(['RESOLVED', 'APPROVED', 'EXECUTING']).toContain(body.state);
    await eventually(() => expect(held).toHaveLength(1));
    expect(await bot.submit(REFUND, small, via(1))).toMatchObject({
      status: 202,
      body: { state: 'EXECUTING', originalIecId: body.iecId },
    });
    held[0].end('{"id":1}');
    expect((await bot.settled(body.iecId)).body.result).toEqual({ id: 1 });
  });
});
