import { eventually, startReceiver } from '#testing';
import { startInstance } from './support/index.ts';

const EVENTS = 2000;

it('shares a backlog between dispatchers without sending anything twice', async () => {
  const instance = await startInstance({ processes: ['approval', 'webhook-dispatcher', 'webhook-dispatcher'] });
  const receiver = await startReceiver();
  try {
    const org = await instance.organization();
    const { body } = await org.manage('POST', '/webhooks', { url: receiver.url, events: ['*'] });
    await instance.sql(
      `INSERT INTO webhook_deliveries (endpoint_id, event_id, type, body)
       SELECT $1, 'evt_' || n, 'webhook.test', '{}' FROM generate_series(1, $2::int) n`,
      [body.id, EVENTS],
    );
    const tally = 'SELECT status, attempts, count(*)::int FROM webhook_deliveries GROUP BY status, attempts';
    await eventually(
      async () => expect(await instance.sql(tally)).toEqual([{ status: 'succeeded', attempts: 1, count: EVENTS }]),
      { timeoutMs: 120_000 },
    );
    expect(receiver.requests).toHaveLength(EVENTS);
    expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(EVENTS);
  } finally {
    await Promise.all([receiver.close(), instance.stop()]);
  }
}, 240_000);
