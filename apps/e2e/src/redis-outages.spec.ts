import { Redis } from 'ioredis';
import { describeWithRedis, eventually, startRedis, startRedisCluster, startRedisSentinel } from '#testing';
import { call, startInstance, type Instance } from './support/index.ts';
import { closeProviders, refundScenario, REVIEW } from './support/refund-provider.ts';

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  await closeProviders();
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function productOn(redis: { url: string; stop(): Promise<void> }) {
  cleanUps.push(() => redis.stop());
  const env = { INTENTGATE_SYNC_WAIT_MS: '0', INTENTGATE_LEASE_MS: '3000' };
  const instance = await startInstance({ redis: redis.url, env });
  cleanUps.push(() => instance.stop());
  return instance;
}

function clientOf(url: string) {
  const client = new Redis(url).on('error', () => undefined);
  cleanUps.push(() => client.disconnect());
  return client;
}

/** Through policy, approval, the rate limiter, a delayed retry and the provider. */
async function wholeCycle(instance: Instance) {
  const { submitMany, reaches, approve, succeedOnce } = await refundScenario(instance, {
    onSend: (sent) => (sent.number === 1 ? sent.reply(429) : sent.succeed()),
    binding: { limits: { perSecond: 100 } },
    config: { rules: [REVIEW] },
  });
  const ids = await submitMany(5);
  for (const id of ids) await reaches(id, 'PENDING_APPROVAL').then(() => approve(id));
  await succeedOnce(...ids);
}

describeWithRedis('the product on Redis', () => {
  it('boots without it, and loses nothing in any state when it restarts or is emptied', async () => {
    const redis = await startRedis({ args: ['--maxmemory-policy', 'allkeys-lru'] });
    await redis.stop();
    const instance = await productOn(redis);
    expect((await call('GET', `${instance.url}/readyz`)).body.status).toBe('degraded');
    const reviewed = await refundScenario(instance, { config: { rules: [REVIEW] } });
    const ids = await reviewed.submitMany(5);
    await reviewed.reaches(ids[0], 'RESOLVED');
    await redis.restart();
    for (const id of ids) await reviewed.reaches(id, 'PENDING_APPROVAL');
    expect(instance.logs()).toContain('allkeys-lru');

    const retried = await refundScenario(instance, {
      onSend: (sent) => (sent.number === 1 ? sent.reply(429, { 'retry-after': '2' }) : sent.succeed()),
    });
    const ignored = await refundScenario(instance, { config: { rules: [REVIEW], approvals: { expiresInSeconds: 2 } } });
    const [retrying, expiring] = await Promise.all([retried.submit(), ignored.submit()]);
    await retried.provider.received(1);
    await redis.stop();
    for (const id of ids) expect((await reviewed.approve(id)).status).toBe(200);
    await redis.restart();
    await reviewed.succeedOnce(...ids);
    await retried.succeedOnce(retrying);
    await ignored.reaches(expiring, 'EXPIRED');

    const client = clientOf(redis.url);
    const emptied = await refundScenario(instance, {
      onSend: (sent) => client.flushall().then(() => (sent.number <= 5 ? sent.reply(429) : sent.succeed())),
    });
    await emptied.succeedOnce(...(await emptied.submitMany(10)));
  });

  it('keeps neither parameters nor results in a small one', async () => {
    const redis = await startRedis({ args: ['--maxmemory', '6mb'] });
    const instance = await productOn(redis);
    const note = 'x'.repeat(200_000);
    const { provider, submit, reaches } = await refundScenario(instance, {
      onSend: (sent) => sent.reply(Number(sent.parameters.order) % 2 ? 422 : 200, {}, { note }),
    });
    const ids = [];
    for (let order = 0; order < 40; order++) ids.push(await submit(String(order), note));
    for (const [order, id] of ids.entries()) await reaches(id, order % 2 ? 'FAILED' : 'SUCCEEDED');
    expect(provider.sends).toHaveLength(40);
    const client = clientOf(redis.url);
    expect(await client.info('errorstats')).not.toContain('OOM');
    await eventually(async () => expect(await client.dbsize()).toBeLessThan(40));
  });

  it('works on a cluster', async () => wholeCycle(await productOn(await startRedisCluster())));

  it('works through a Sentinel failover', async () => {
    const sentinel = await startRedisSentinel();
    const instance = await productOn(sentinel);
    await wholeCycle(instance);
    await Promise.all([sentinel.failOver(), wholeCycle(instance)]);
  });
});
