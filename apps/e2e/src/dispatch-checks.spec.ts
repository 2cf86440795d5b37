import { eventually } from '#testing';
import { startInstance, type Instance } from './support/index.ts';
import {
  closeProviders,
  gate,
  KEYED,
  REFUND,
  refundScenario,
  REVIEW,
  startRefundProvider,
} from './support/refund-provider.ts';

let instance: Instance;
beforeAll(async () => {
  instance = await startInstance({ env: { INTENTGATE_SYNC_WAIT_MS: '0', INTENTGATE_LEASE_MS: '3000' } });
});
afterEach(closeProviders);
afterAll(() => instance?.stop());

const DENY = { ...REVIEW, id: 'stop', effect: 'deny' };

async function pending(config = {}) {
  const scenario = await refundScenario(instance, { config: { rules: [REVIEW], ...config } });
  const id = await scenario.submit();
  await scenario.reaches(id, 'PENDING_APPROVAL');
  const managedAs = (state: string) => eventually(async () => expect((await scenario.detail(id)).state).toBe(state));
  return { ...scenario, id, managedAs };
}

describe('an approval that has gone stale', () => {
  it.each([
    ['the agent is disabled', { agents: [{ name: 'bot', scopes: ['*'], enabled: false }] }],
    ['the agent is removed', { agents: [] }],
    ['its scope is taken away', { agents: [{ name: 'bot', scopes: ['finance.create.credit'] }] }],
    ['a rule now denies', { rules: [REVIEW, DENY] }],
    ['the binding is gone', { bindings: [] }],
  ])('closes when %s', async (_name, change) => {
    const { id, provider, reconfigure, approve, managedAs, detail } = await pending();
    await reconfigure(change);
    await approve(id);
    await managedAs('CLOSED');
    expect((await detail(id)).denial.reason).toBeTruthy();
    expect(provider.sends).toEqual([]);
  });

  it('asks again when the binding points at another account', async () => {
    const { id, provider, repoint, approve, managedAs } = await pending();
    const elsewhere = await startRefundProvider();
    await repoint(elsewhere.url);
    expect((await approve(id)).status).toBe(200);
    await managedAs('PENDING_APPROVAL');
    expect(elsewhere.sends).toEqual([]);
    await approve(id);
    await managedAs('SUCCEEDED');
    expect([provider.effects, elsewhere.effects]).toEqual([[], [id]]);
  });

  it('asks again on a new ground', async () => {
    const { id, provider, reconfigure, approve, managedAs } = await pending();
    await reconfigure({ rules: [REVIEW, { ...REVIEW, id: 'second' }] });
    expect((await approve(id)).status).toBe(200);
    await managedAs('PENDING_APPROVAL');
    expect(provider.sends).toEqual([]);
  });

  it('is not deferred again by the rule that deferred it', async () => {
    const { id, reconfigure, approve, succeedOnce } = await pending();
    await reconfigure({ approvals: { expiresInSeconds: 5000 } });
    await approve(id);
    await succeedOnce(id);
  });

  it('expires when it goes unused for as long as its approvers were given', async () => {
    const { id, provider, manage, approve, managedAs } = await pending();
    await manage('PUT', '/kill-switch');
    await approve(id);
    await instance.sql(
      `UPDATE intents SET approval = (approval::jsonb || '{"decidedAt":"2020-01-01T00:00:00Z"}')::json WHERE id = $1`,
      [id],
    );
    await manage('DELETE', '/kill-switch');
    await managedAs('EXPIRED');
    expect(provider.sends).toEqual([]);
  });

  it('sends no parameters that were changed in the database', async () => {
    const { id, provider, approve, managedAs } = await pending();
    await instance.sql(`UPDATE intents SET parameters = '{"order":"B"}' WHERE id = $1`, [id]);
    await approve(id);
    await managedAs('CLOSED');
    expect(provider.sends).toEqual([]);
  });
});

describe('between attempts', () => {
  it.each([
    [429, 'FAILED'],
    [500, 'OUTCOME_UNKNOWN'],
  ])('a new deny rule after a %i ends in %s', async (status, state) => {
    const hang = gate();
    const { provider, submit, reconfigure, reaches } = await refundScenario(instance, {
      settings: KEYED,
      onSend: (call) => hang.opened.then(() => call.reply(status)),
    });
    const id = await submit();
    await provider.received(1);
    await reconfigure({ rules: [DENY] });
    hang.open();
    await reaches(id, state);
    expect(provider.sends).toHaveLength(1);
  });

  it('a key is not trusted at another account', async () => {
    const hang = gate();
    const { provider, submit, repoint, reaches } = await refundScenario(instance, {
      settings: KEYED,
      onSend: (call) => hang.opened.then(call.drop),
    });
    const id = await submit();
    await provider.received(1);
    const elsewhere = await startRefundProvider();
    await repoint(elsewhere.url);
    hang.open();
    await reaches(id, 'OUTCOME_UNKNOWN');
    expect(elsewhere.sends).toEqual([]);
  });
});

describe('kill switches', () => {
  it('holds one agent, whose intents can still be cancelled', async () => {
    const { manage, submitMany, reaches, agent, makeAgent, provider } = await refundScenario(instance);
    expect((await manage('PUT', '/agents/nobody/kill-switch', {})).status).toBe(404);
    expect((await manage('PUT', '/agents/bot/kill-switch', { reason: 'Runaway' })).status).toBe(204);
    expect((await manage('GET', '/kill-switches')).body.killSwitches).toMatchObject([{ agent: 'bot' }]);
    const [held, cancelled] = await submitMany(2);
    await reaches(held, 'APPROVED');
    const other = await makeAgent('other');
    const free = (await other.submit(REFUND, {})).body.iecId;
    await other.settled(free);
    await agent.request('POST', `/intents/${cancelled}/cancel`);
    await reaches(cancelled, 'CLOSED');
    await reaches(held, 'APPROVED');

    await manage('DELETE', '/agents/bot/kill-switch');
    await reaches(held, 'SUCCEEDED');
    expect((await agent.request('POST', `/intents/${held}/cancel`)).status).toBe(409);
    expect(provider.effects).toEqual([free, held]);
  });

  it("holds an organization's retries and queued work, and no other organization", async () => {
    const hang = gate();
    const held = await refundScenario(instance, {
      onSend: (call) => (call.number === 1 ? hang.opened.then(() => call.reply(429)) : call.succeed()),
      binding: { limits: { concurrency: 1 } },
    });
    const ids = await held.submitMany(3);
    await held.provider.received(1);
    expect((await held.manage('PUT', '/kill-switch')).status).toBe(204);
    hang.open();
    const free = await refundScenario(instance);
    await free.succeedOnce(await free.submit());
    expect(held.provider.sends).toHaveLength(1);
    await held.manage('DELETE', '/kill-switch');
    await held.succeedOnce(...ids);
  });
});
