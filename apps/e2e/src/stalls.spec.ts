import { eventually } from '#testing';
import { startInstance, type Instance } from './support/index.ts';
import { closeProviders, gate, KEYED, refundScenario, type Scenario } from './support/refund-provider.ts';

let instance: Instance;
let first: Instance['processes'][number];
let second: Instance['processes'][number];

beforeAll(async () => {
  instance = await startInstance({
    processes: ['gateway', 'approval', 'policy-engine', 'executor', 'executor'],
    env: { INTENTGATE_SYNC_WAIT_MS: '0', INTENTGATE_LEASE_MS: '2000' },
  });
  [first, second] = instance.processes.slice(-2);
});
afterEach(closeProviders);
afterAll(() => instance?.stop());

/** Three intents, one for each way to recover, whose first calls wait at their providers in the first executor. */
async function callsInFlight() {
  await second.stop();
  const hang = gate();
  const onSend: Scenario['onSend'] = (call) => {
    call.act();
    return call.number === 1 ? hang.opened.then(call.succeed) : call.succeed();
  };
  const [keyed, searchable, blind] = await Promise.all(
    [{ settings: KEYED }, { settleSeconds: 60 }, {}].map(async (recovery) => {
      const scenario = await refundScenario(instance, { onSend, ...recovery });
      const id = await scenario.submit();
      await scenario.provider.received(1);
      return { ...scenario, id };
    }),
  );
  return { hang, keyed, searchable, blind, all: [keyed, searchable, blind] };
}

describe('an executor with calls in flight', () => {
  it('is reconciled while frozen, and its late answer settles what was unknown', async () => {
    const { hang, keyed, searchable, blind, all } = await callsInFlight();
    first.signal('SIGSTOP');
    try {
      await second.start();
      await keyed.succeedOnce(keyed.id);
      await searchable.succeedOnce(searchable.id);
      await blind.reaches(blind.id, 'OUTCOME_UNKNOWN');
      hang.open();
    } finally {
      first.signal('SIGCONT');
    }
    for (const { id, succeedOnce } of all) await succeedOnce(id);
    expect((await blind.detail(blind.id)).executionTrace.at(-1).facts).toMatchObject({ late: true });
    expect(all.map(({ provider }) => provider.sends.length)).toEqual([2, 1, 1]);
  });

  it('keeps its leases through long calls, and records their answers before SIGTERM ends it', async () => {
    const { hang, all, blind } = await callsInFlight();
    const leaseEnd = async () =>
      +(await instance.sql('SELECT due_at FROM intents WHERE id = $1', [blind.id]))[0].due_at;
    const exited = first.stop();
    const before = await leaseEnd();
    await eventually(async () => expect(await leaseEnd()).toBeGreaterThan(before + 2000));
    hang.open();
    expect(await exited).toBe(0);
    for (const { id, detail } of all) expect(await detail(id)).toMatchObject({ state: 'SUCCEEDED', attempts: 1 });
    expect(all.map(({ provider }) => provider.effects.length)).toEqual([1, 1, 1]);
    await first.start();
  });

  it('is reconciled after kill -9, with nothing sent blindly', async () => {
    const { keyed, searchable, blind, all } = await callsInFlight();
    await first.stop('SIGKILL');
    await second.start();
    await keyed.succeedOnce(keyed.id);
    await searchable.succeedOnce(searchable.id);
    await blind.reaches(blind.id, 'OUTCOME_UNKNOWN');
    expect(all.map(({ provider }) => provider.sends.length)).toEqual([2, 1, 1]);
  });
});
