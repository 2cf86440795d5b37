import { eventually } from '#testing';
import { approverIn } from './support/approvers.ts';
import { startInstance } from './support/index.ts';
import { atOnce, fieldsOf, huge, large, REFUND, refundCapability, refundOrganizations } from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance();
});
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

const edited = { ...large, amount: 600, currency: 'USD' };

it('runs the edited parameters once, however either version is repeated', async () => {
  const { bot, decide, sent, trace, org } = await setUp();
  const { iecId } = (await bot.submit(REFUND, large)).body;
  expect((await decide(iecId, 'approve', { parameters: { ...large, amount: '600' } })).body.state).toBe('APPROVED');
  expect((await bot.settled(iecId)).body).toMatchObject({ outcome: 'executed', amendedParameters: edited });
  for (const version of [large, edited]) {
    const { body } = await bot.submit(REFUND, version);
    expect(body).toMatchObject({ outcome: 'deduplicated', originalIecId: iecId, amendedParameters: edited });
  }
  expect(sent()).toEqual([edited]);
  const { payload } = (await trace(iecId)).find(({ facts }) => facts.amended);
  expect(payload).toMatchObject({ previousParameters: large, parameters: edited });

  expect((await org.manage('POST', `/intents/${iecId}/erasure`, {})).status).toBe(200);
  expect((await org.manage('GET', `/intents/${iecId}`)).text).not.toContain(large.orderId);
});

it('leaves the request as it was when an edit is refused', async () => {
  const { bot, decide, inbox } = await setUp();
  const { iecId } = (await bot.submit(REFUND, large)).body;
  const rival = (await bot.submit(REFUND, edited)).body.iecId;
  const before = await inbox();
  const edit = (parameters, decision = 'approve') => decide(iecId, decision, { parameters });
  expect(fieldsOf(await edit({ orderId: 'A-1' }))).toEqual(['parameters.amount']);
  expect(fieldsOf(await edit(edited, 'deny'))).toEqual(['parameters']);
  expect(await edit(huge)).toMatchObject({
    status: 422,
    body: { error: 'EDIT_DENIED', denial: { reason: 'Too much' } },
  });
  expect(await edit(edited)).toMatchObject({ status: 409, body: { error: 'DUPLICATE_INTENT', originalIecId: rival } });
  expect(await inbox()).toEqual(before);
  await decide(rival, 'deny');
  expect((await edit(edited)).status).toBe(200);
});

it('lets one of several edits into the same parameters win', async () => {
  const { bot, decide, sent } = await setUp();
  const ids = await atOnce(
    5,
    async (index) => (await bot.submit(REFUND, { ...large, amount: 700 + index })).body.iecId,
  );
  const answers = await atOnce(5, (index) => decide(ids[index], 'approve', { parameters: edited }));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409, 409]);
  await bot.settled(answers.find(({ status }) => status === 200).body.iecId);
  expect(sent()).toEqual([edited]);
});

it('voids earlier votes, and keeps the group even where policy would now allow', async () => {
  const { bot, org, config, inbox, sent } = await setUp();
  const [ana, ben] = await atOnce(2, (index) => approverIn(org, `person${index}@example.com`));
  const groups = [{ name: 'two', members: [ana.name, ben.name], quorum: 2, covers: { rules: ['large'] } }];
  await org.configure({ ...config, approvals: { groups } });
  const { iecId } = (await bot.submit(REFUND, large)).body;
  const [{ digest }] = await inbox();
  await ana.decide(iecId);
  const parameters = { ...edited, amount: 5 };
  expect((await ben.decide(iecId, 'approve', { parameters })).body.state).toBe('PENDING_APPROVAL');
  expect((await ana.decide(iecId, 'approve', { digest })).body.error).toBe('DIGEST_MISMATCH');
  const [item] = await inbox();
  expect(item).toMatchObject({
    parameters,
    amendment: { by: ben.actor },
    groups: [{ name: 'two', votes: [ben.actor] }],
  });
  await ana.decide(iecId, 'approve', { digest: item.digest });
  await bot.settled(iecId);
  expect(sent()).toEqual([parameters]);
});

it('moves the budget by the difference', async () => {
  const sections = {
    capabilities: [{ ...refundCapability, value: { amount: 'amount', currency: 'currency' } }],
    budgets: [{ id: 'daily', currency: 'USD', limit: '1000', period: 'day' }],
    approvals: { quorum: 2 },
  };
  const { bot, decide, org } = await setUp({ sections });
  const { iecId } = (await bot.submit(REFUND, large)).body;
  const edit = (amount) => decide(iecId, 'approve', { parameters: { ...large, amount } });
  const reserved = async () => Number((await org.manage('GET', '/budgets')).body.budgets[0].reserved);
  expect([(await edit(1001)).body.denial.axis, await reserved()]).toEqual(['fiscal', 900]);
  expect([(await edit(1000)).status, await reserved()]).toEqual([200, 1000]);
  expect([(await edit(600)).status, await reserved()]).toEqual([200, 600]);
});

it('asks again if the target changed before the edit', async () => {
  const { bot, org, config, decide, provider, inbox, sent } = await setUp();
  const { iecId } = (await bot.submit(REFUND, large)).body;
  await org.configure(JSON.stringify(config).replaceAll(provider.url, `${provider.url}/elsewhere`));
  await decide(iecId, 'approve', { parameters: edited });
  await eventually(async () => expect(await inbox()).toMatchObject([{ iecId, votes: [] }]));
  expect([(await bot.poll(iecId)).body.amendedParameters, sent()]).toEqual([edited, []]);
});
