import { startInstance } from './support/index.ts';
import { atOnce, fieldsOf, large, REFUND, refundOrganizations } from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance({
    processes: ['gateway', 'policy-engine', 'approval', 'approval', 'executor'],
    env: { INTENTGATE_LEASE_MS: '4000' },
  });
});
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

const replica = (index) => instance.manageUrls[index % 2];
const endings = (trace) => trace.filter(({ type }) => ['approval.decided', 'approval.expired'].includes(type));

it.each([
  ['approvals', () => 'approve'],
  ['approvals and denials', (index) => (index % 4 < 2 ? 'deny' : 'approve')],
])('lets one of ten %s at once win, across two replicas', async (_, choiceOf) => {
  const { bot, decide, sent, trace } = await setUp();
  const { iecId } = (await bot.submit(REFUND, large)).body;
  const answers = await atOnce(10, (index) => decide(iecId, choiceOf(index), {}, replica(index)));
  const winners = answers.filter(({ status }) => status === 200);
  expect(winners).toHaveLength(1);
  const { decision } = winners[0].body;
  for (const loser of answers.filter((answer) => answer !== winners[0]))
    expect(loser).toMatchObject({ status: 409, body: { error: 'ALREADY_DECIDED', decision } });
  expect((await bot.settled(iecId)).body.outcome).toBe(decision === 'approve' ? 'executed' : 'denied');
  expect(endings(await trace(iecId))).toHaveLength(1);
  expect(sent()).toHaveLength(decision === 'approve' ? 1 : 0);
});

it('ends as EXPIRED when nobody decides', async () => {
  const { bot, decide, inbox, sent } = await setUp({ sections: { approvals: { expiresInSeconds: 1 } } });
  const { iecId } = (await bot.submit(REFUND, large)).body;
  expect((await bot.settled(iecId)).body).toMatchObject({ outcome: 'denied', state: 'EXPIRED' });
  expect(await decide(iecId, 'approve')).toMatchObject({ status: 409, body: { error: 'APPROVAL_EXPIRED' } });
  expect([await inbox(), sent()]).toEqual([[], []]);
});

it('gives an approval that races its deadline one ending', async () => {
  const { bot, decide, sent, trace } = await setUp({ sections: { approvals: { expiresInSeconds: 2 } } });
  await atOnce(12, async (index) => {
    const orderId = `order-${index}`;
    const { iecId, estimatedResolution } = (await bot.submit(REFUND, { ...large, orderId })).body;
    // Spreads the decisions around the deadline. Either side may win.
    const wait = Math.max(0, Date.parse(estimatedResolution) - Date.now() + (index - 8) * 25 || 0) / 1000;
    await bot.poll(iecId, { wait });
    const { status } = await decide(iecId, 'approve', {}, replica(index));
    const { state } = (await bot.settled(iecId)).body;
    const calls = sent().filter((parameters) => parameters.orderId === orderId).length;
    const ended = endings(await trace(iecId)).map(({ type }) => type);
    expect([
      [200, 'SUCCEEDED', 1, ['approval.decided']],
      [409, 'EXPIRED', 0, ['approval.expired']],
      // On a slow machine the approval itself may lapse before it is used.
      [200, 'EXPIRED', 0, ['approval.decided', 'approval.expired']],
    ]).toContainEqual([status, state, calls, ended]);
  });
});

it('runs exactly what was approved', async () => {
  const { bot, org, config, decide, inbox, sent } = await setUp();
  await bot.submit(REFUND, large);
  await bot.submit(REFUND, { ...large, orderId: 'B-2' });
  const [first, second] = await inbox();
  await org.configure(JSON.stringify(config).replace('USD', 'EUR'));
  expect(await decide(first.iecId, 'approve', { digest: second.digest })).toMatchObject({
    status: 409,
    body: { error: 'DIGEST_MISMATCH' },
  });
  expect((await decide(first.iecId, 'approve', { digest: first.digest })).status).toBe(200);
  await bot.settled(first.iecId);
  expect(first.parameters).toEqual({ ...large, currency: 'USD' });
  expect(sent()).toEqual([first.parameters]);
  expect(await inbox()).toEqual([{ ...second, parameterSchema: expect.any(Object) }]);
});

it("passes the approver's comment on to the agent", async () => {
  const { bot, decide } = await setUp();
  const { iecId } = (await bot.submit(REFUND, large)).body;
  expect(fieldsOf(await decide(iecId, 'maybe', { comment: 5 }))).toEqual(['comment', 'decision']);
  await decide(iecId, 'deny', { comment: 'Not this quarter' });
  expect((await bot.poll(iecId)).body).toEqual({
    iecId,
    outcome: 'denied',
    state: 'CLOSED',
    denial: { axis: 'identity', reason: 'Approver denied the request', approverComment: 'Not this quarter' },
  });
});

it('pages the inbox', async () => {
  const { bot, org } = await setUp();
  const ids = (await atOnce(3, (index) => bot.submit(REFUND, { ...large, orderId: `${index}` }))).map(
    ({ body }) => body.iecId,
  );
  const first = (await org.manage('GET', '/approvals?limit=2')).body;
  const second = (await org.manage('GET', `/approvals?limit=2&cursor=${first.nextCursor}`)).body;
  expect([...first.approvals, ...second.approvals].map(({ iecId }) => iecId)).toEqual(ids.sort());
  expect(second.nextCursor).toBeNull();
  expect(fieldsOf(await org.manage('GET', '/approvals?limit=0'))).toEqual(['limit']);
});
