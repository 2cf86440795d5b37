import { eventually, startPostgres, type TestPostgres } from '#testing';
import { call, startInstance, type Instance } from './support/index.ts';
import { closeProviders, gate, REFUND, refundScenario } from './support/refund-provider.ts';

const MAX_BACKLOG = 60;
let postgres: TestPostgres;
let instance: Instance;

beforeAll(async () => {
  postgres = await startPostgres();
  instance = await startInstance({
    databaseUrl: postgres.url,
    env: {
      INTENTGATE_SYNC_WAIT_MS: '0',
      INTENTGATE_LEASE_MS: '3000',
      INTENTGATE_DB_POOL_SIZE: '2',
      INTENTGATE_MAX_BACKLOG: String(MAX_BACKLOG),
    },
  });
});
afterEach(closeProviders);
afterAll(async () => {
  await instance?.stop();
  await postgres?.dispose();
});

function expectRetryLater({ status, headers, body }: Awaited<ReturnType<typeof call>>, error: string) {
  expect({ status, error: body.error }).toEqual({ status: 503, error });
  expect(Number(headers['retry-after'])).toBeGreaterThan(0);
}

it('serves polls on a pool of two while fifty calls hang, each with its attempt committed', async () => {
  const hang = gate();
  const { provider, submitMany, agent, succeedOnce } = await refundScenario(instance, {
    onSend: (sent) => hang.opened.then(sent.succeed),
  });
  const ids = await submitMany(50);
  await provider.received(50);
  const polls = await Promise.all(ids.map((id) => agent.poll(id)));
  expect(polls.map(({ body }) => body.state)).toEqual(ids.map(() => 'EXECUTING'));
  hang.open();
  await succeedOnce(...ids);
});

it('refuses an organization whose backlog is full, and nobody else', async () => {
  const { manage, submitMany, submit, agent, succeedOnce } = await refundScenario(instance);
  await manage('PUT', '/kill-switch');
  const ids = await submitMany(MAX_BACKLOG);
  await eventually(async () => {
    const answer = await agent.submit(REFUND, { order: `extra-${ids.length}` });
    if (answer.status === 202) ids.push(answer.body.iecId);
    expectRetryLater(answer, 'BACKLOG_FULL');
  });
  const other = await refundScenario(instance);
  await other.succeedOnce(await other.submit());
  await manage('DELETE', '/kill-switch');
  await succeedOnce(...ids);
  await succeedOnce(...ids, await eventually(() => submit('afterwards')));
});

it.each(['SIGINT', 'SIGQUIT'] as const)(
  'answers 503 while PostgreSQL is down (%s), then records the answer that came meanwhile',
  async (signal) => {
    const hang = gate();
    const { provider, submit, agent, manage, succeedOnce } = await refundScenario(instance, {
      onSend: (sent) => hang.opened.then(sent.succeed),
    });
    const id = await submit();
    await provider.received(1);
    await postgres.stop(signal);
    try {
      hang.open();
      expectRetryLater(await agent.submit(REFUND, { order: 'B' }), 'UNAVAILABLE');
      expectRetryLater(await agent.poll(id), 'UNAVAILABLE');
      expectRetryLater(await manage('PUT', '/kill-switch'), 'UNAVAILABLE');
      await eventually(async () => expect((await call('GET', `${instance.url}/readyz`)).status).toBe(503));
      expect((await call('GET', `${instance.url}/healthz`)).status).toBe(200);
    } finally {
      await postgres.start();
    }
    await succeedOnce(id);
    await succeedOnce(id, await eventually(() => submit('B')));
  },
);
