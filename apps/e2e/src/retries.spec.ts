import { eventually } from '#testing';
import { startInstance, type Instance } from './support/index.ts';
import { closeProviders, gate, refundScenario, startRefundProvider } from './support/refund-provider.ts';

let instance: Instance;
beforeAll(async () => {
  instance = await startInstance({ env: { INTENTGATE_SYNC_WAIT_MS: '0', INTENTGATE_LEASE_MS: '3000' } });
});
afterEach(closeProviders);
afterAll(() => instance?.stop());

describe('retries', () => {
  it('backs off further each time, then fails with no effect and frees the fingerprint', async () => {
    const { provider, submit, reaches, succeedOnce } = await refundScenario(instance, {
      onSend: (call) => (call.number <= 4 ? call.reply(429) : call.succeed()),
      binding: { retry: { maxAttempts: 4, baseDelayMs: 200 } },
    });
    expect(await reaches(await submit(), 'FAILED')).toMatchObject({ outcome: 'failed_retryable' });
    expect(provider.sends).toHaveLength(4);
    [100, 200, 400].forEach((leastMs, index) =>
      expect(provider.sends[index + 1].atMs - provider.sends[index].atMs).toBeGreaterThanOrEqual(leastMs),
    );
    await succeedOnce(await submit());
  });

  it('comes back no sooner than Retry-After', async () => {
    const { provider, submit, succeedOnce } = await refundScenario(instance, {
      onSend: (call) => (call.number === 1 ? call.reply(429, { 'retry-after': '1' }) : call.succeed()),
    });
    await succeedOnce(await submit());
    expect(provider.sends[1].atMs - provider.sends[0].atMs).toBeGreaterThanOrEqual(1000);
  });

  it('does not retry a refusal', async () => {
    const { provider, submit, reaches } = await refundScenario(instance, { onSend: (call) => call.reply(422) });
    expect(await reaches(await submit(), 'FAILED')).toMatchObject({ outcome: 'failed_terminal' });
    expect(provider.sends).toHaveLength(1);
  });
});

describe('caps on a binding', () => {
  it('fills its slots and no more, while another binding goes on', async () => {
    const hang = gate();
    const scenario = await refundScenario(instance, {
      onSend: (call) => hang.opened.then(call.succeed),
      binding: { limits: { concurrency: 2 } },
    });
    const healthy = await startRefundProvider();
    const credit = { capability: 'finance.create.credit', connector: 'http', settings: { url: healthy.url } };
    await scenario.reconfigure({ bindings: [scenario.binding, credit] });
    const ids = await scenario.submitMany(12);
    await scenario.provider.received(2);

    await scenario.reaches((await scenario.agent.submit(credit.capability, {})).body.iecId, 'SUCCEEDED');
    expect(scenario.provider.sends).toHaveLength(2);
    hang.open();
    await scenario.succeedOnce(...ids);
  });

  it('spreads calls by its rate', async () => {
    const { provider, submitMany, succeedOnce } = await refundScenario(instance, {
      binding: { limits: { perSecond: 2 } },
    });
    const startedAtMs = Date.now();
    await succeedOnce(...(await submitMany(7)));
    // Seven calls need four windows, so two whole ones lie between the first and the last.
    expect(provider.sends[6].atMs - startedAtMs).toBeGreaterThanOrEqual(2000);
  });

  it('pauses after failures in a row, and resumes by itself', async () => {
    const { provider, submitMany, succeedOnce } = await refundScenario(instance, {
      onSend: (call) => (call.number <= 2 ? call.reply(429) : call.succeed()),
      binding: { limits: { concurrency: 1 }, circuitBreaker: { failures: 2, openSeconds: 1 } },
    });
    await succeedOnce(...(await submitMany(4)));
    expect(provider.sends[2].atMs - provider.sends[1].atMs).toBeGreaterThanOrEqual(990);
    expect(provider.sends).toHaveLength(6);
  });

  it('frees those behind an open circuit once the binding points elsewhere', async () => {
    const { provider, submitMany, detail, repoint, reaches } = await refundScenario(instance, {
      onSend: (call) => call.reply(429),
      binding: { limits: { concurrency: 1 }, circuitBreaker: { failures: 1, openSeconds: 3600 } },
    });
    const ids = await submitMany(3);
    await provider.received(1);
    await eventually(async () =>
      expect((await detail(provider.sends[0].iecId)).executionTrace.at(-1).type).toBe('attempt.answered'),
    );
    const mended = await startRefundProvider();
    await repoint(mended.url);
    for (const id of ids) await reaches(id, 'SUCCEEDED');
    expect(mended.effects.sort()).toEqual(ids.sort());
    expect(provider.sends).toHaveLength(1);
  });
});
