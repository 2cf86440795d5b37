import { eventually, startReceiver } from '#testing';
import { verdictOn } from './support/audit.ts';
import { startInstance } from './support/index.ts';
import { large, REFUND, refundOrganizations, small, TICKET } from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance({ env: { INTENTGATE_LEASE_MS: '3000' } });
});
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

const erase = (org, iecId) => org.manage('POST', `/intents/${iecId}/erasure`);
const echo = ({ body }, response) =>
  response.writeHead(body.includes('refuse') ? 400 : 200, { 'content-type': 'application/json' }).end(body);

async function tablesHolding(text) {
  const tables = await instance.sql(
    `SELECT tablename FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema')
     AND strpos(query_to_xml(format('SELECT * FROM %I.%I', schemaname, tablename), true, false, '')::text, $1) > 0`,
    [text],
  );
  return tables.map(({ tablename }) => tablename);
}

it('leaves the erased text in no table, and the trail still verifies', async () => {
  const { org, bot, config, decide } = await setUp({ handler: echo });
  await org.configure({ ...config, bindings: [config.bindings[0], { capability: TICKET, connector: 'sandbox' }] });
  const receiver = await startReceiver(echo);
  try {
    await org.manage('POST', '/webhooks', { url: receiver.url, events: ['intent.*'] });
    const submit = async (capability, parameters) => {
      const answer = await bot.submit(capability, parameters, { context: { reason: 'Rosalind asked' } });
      expect(answer.body).toHaveProperty('iecId');
      return answer.body.iecId;
    };
    const approved = await submit(REFUND, { ...large, orderId: 'Rosalind' });
    const repeat = await submit(REFUND, { ...large, orderId: 'Rosalind' });
    const denied = await submit(REFUND, { ...large, orderId: 'Rosalind 2' });
    const failed = await submit(REFUND, { ...small, orderId: 'refuse Rosalind' });
    const sandboxed = await submit(TICKET, { title: 'Rosalind' });
    expect((await erase(org, approved)).status).toBe(409);
    await decide(approved, 'approve', { comment: 'Rosalind is right' });
    await decide(denied, 'deny', { comment: 'Rosalind is wrong' });
    const ids = [approved, repeat, denied, failed, sandboxed];
    await eventually(async () => expect(await instance.sql('SELECT FROM webhook_attempts')).toHaveLength(5));
    expect(await tablesHolding('Rosalind')).toEqual(
      expect.arrayContaining(['intents', 'audit_entries', 'sandbox_records', 'webhook_deliveries']),
    );
    const { digest, fingerprint } = (await instance.sql('SELECT * FROM intents WHERE id = $1', [approved]))[0];

    expect((await erase(await instance.organization(), approved)).status).toBe(404);
    expect((await erase(org, approved)).body.erasedIecIds.sort()).toEqual([approved, repeat].sort());
    expect((await erase(org, repeat)).body).toMatchObject({ erased: true, erasedIecIds: [] });
    for (const id of [denied, failed, sandboxed]) await erase(org, id);
    expect([await tablesHolding('Rosalind'), await tablesHolding(digest)]).toEqual([[], []]);
    expect(await tablesHolding(fingerprint)).toEqual(['claims']);
    for (const id of ids) {
      expect((await bot.poll(id)).body.erased).toBe(true);
      expect((await org.manage('GET', `/intents/${id}`)).body.executionTrace.at(-1).type).toBe('intent.erased');
    }
    expect(await verdictOn((await org.manage('GET', '/audit/export')).text)).toBe('verified');
    const rewrite = instance.sql("UPDATE audit_entries SET payload = '{}' WHERE chain_id = $1", [approved]);
    await expect(rewrite).rejects.toThrow('append-only');
  } finally {
    await receiver.close();
  }
});

it('keeps the claims of an erased intent while they live, and prunes dead ones', async () => {
  const { org, bot, sent } = await setUp({ binding: { dedupeWindowSeconds: 86_400 } });
  const submit = async (orderId, key?) => {
    const { body } = await bot.submit(REFUND, { ...small, orderId }, { headers: { 'idempotency-key': key } });
    return (await bot.settled(body.iecId)).body;
  };
  const [live, dead] = [await submit('live', 'one'), await submit('dead', 'two')];
  for (const { iecId } of [live, dead]) await erase(org, iecId);
  const age = ({ iecId }, hours) =>
    instance.sql(
      `UPDATE intents SET created_at = now() - $2::interval, closed_at = now() - $2::interval WHERE id = $1`,
      [iecId, `${hours} hours`],
    );
  await age(live, 23);
  await age(dead, 25);
  await eventually(async () =>
    expect(await instance.sql('SELECT FROM claims WHERE intent_id = $1', [dead.iecId])).toEqual([]),
  );
  expect(await submit('live', 'one')).toMatchObject({ iecId: live.iecId, outcome: 'executed', erased: true });
  expect(await submit('live')).toMatchObject({ originalIecId: live.iecId, outcome: 'deduplicated' });
  expect(sent()).toHaveLength(2);
});

it('erases by retention what is old enough, where it is asked for', async () => {
  const [retaining, keeping] = [await setUp({ sections: { retention: { payloadDays: 30 } } }), await setUp()];
  const closedAgo = async ({ bot }, days) => {
    const { iecId } = (await bot.submit(REFUND, { ...small, orderId: `${days}` })).body;
    await bot.settled(iecId);
    await instance.sql('UPDATE intents SET closed_at = now() - $2::interval WHERE id = $1', [iecId, `${days} days`]);
    return async () => (await bot.poll(iecId)).body.erased;
  };
  const [kept, young, old] = [
    await closedAgo(keeping, 31),
    await closedAgo(retaining, 29),
    await closedAgo(retaining, 31),
  ];
  await eventually(async () => expect(await old()).toBe(true));
  expect([await kept(), await young()]).toEqual([undefined, undefined]);
  expect(await verdictOn((await retaining.org.manage('GET', '/audit/export')).text)).toBe('verified');
});
