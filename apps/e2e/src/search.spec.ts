import { startInstance } from './support/index.ts';
import { fieldsOf, huge, large, REFUND, refundOrganizations, small, TICKET } from './support/refunds.ts';
import { storeIntents } from './support/stored-intents.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance();
}, 120_000);
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

const search = (org, query) => org.manage('GET', `/intents?${new URLSearchParams(query)}`);
const found = async (org, query) => (await search(org, query)).body.intents.map(({ iecId }) => iecId);

it('finds intents by every filter, and a repeat by the outcome of its original', async () => {
  const { org, bot, decide, trace } = await setUp();
  const submit = async (agent, ...request) => (await agent.submit(...request)).body.iecId;
  const paid = await submit(
    bot,
    REFUND,
    { ...small, orderId: 'ÉTÉ 100% "a_b"' },
    { context: { reason: 'Broken lid' } },
  );
  const denied = await submit(bot, REFUND, huge);
  const asked = await submit(bot, REFUND, large);
  const repeat = await submit(bot, REFUND, large);
  const ticket = await submit(await org.agent('other'), TICKET, { title: '1000 axb' });
  expect(await found(org, { outcome: 'deferred' })).toEqual([repeat, asked]);
  expect(await found(org, { state: 'PENDING_APPROVAL' })).toEqual([asked]);
  await decide(asked, 'approve');
  await bot.settled(repeat);

  const { decidedBy, createdAt } = (await org.manage('GET', `/intents/${asked}`)).body;
  for (const [query, expected] of [
    [{}, [ticket, repeat, asked, denied, paid]],
    [{ agent: 'other' }, [ticket]],
    [{ capability: TICKET.toUpperCase() }, [ticket]],
    [{ capability: 'finance.*', outcome: 'executed' }, [asked, paid]],
    [{ capability: '*.create.ticket' }, [ticket]],
    [{ capability: 'nothing.*' }, []],
    [{ outcome: 'denied' }, [denied]],
    [{ outcome: 'deduplicated' }, [repeat]],
    [{ approver: decidedBy[0] }, [asked]],
    [{ approver: 'nobody' }, []],
    [{ from: createdAt }, [ticket, repeat, asked]],
    [{ to: createdAt }, [denied, paid]],
    ...['été', '100%', '"a_b"', 'a_b', 'broken LID', paid.toLowerCase()].map((q) => [{ q }, [paid]]),
    [{ q: '(.*\\' }, []],
  ]) {
    expect([query, await found(org, query)]).toEqual([query, expected]);
  }
  expect(await found(await instance.organization(), { q: paid })).toEqual([]);

  const steps = await trace(asked);
  const totalMs = steps.reduce((sum, step) => sum + step.durationMs, 0);
  expect(totalMs).toBe(Date.parse(steps.at(-1).at) - Date.parse(steps[0].at));
});

it('scans a bounded stretch for text, but reaches a rare agent at once and exports everything', async () => {
  const org = await instance.organization();
  await storeIntents(instance, org.id, 6000, '2026-01-01');
  const [{ id }] = await instance.sql(
    `UPDATE intents SET agent = '=1+1', context = '{"note":"needle"}'
     WHERE organization_id = $1 AND parameters ->> 'orderId' = 'order-1' RETURNING id`,
    [org.id],
  );
  let page = (await search(org, { q: 'needle' })).body;
  expect(page).toMatchObject({ intents: [], incomplete: true });
  for (let pages = 0; page.incomplete && pages < 30; pages++) {
    page = (await search(org, { q: 'needle', cursor: page.nextCursor })).body;
  }
  expect(page).toMatchObject({ intents: [{ iecId: id }], incomplete: false, nextCursor: null });
  expect(await found(org, { agent: '=1+1' })).toEqual([id]);

  const csv = await search(org, { q: 'needle', format: 'csv' });
  expect(csv.headers['content-type']).toContain('text/csv');
  expect(csv.text.split('\r\n')).toEqual([expect.stringMatching(/^iecId,/), expect.stringContaining(",'=1+1,"), '']);
  const { text } = await search(org, { to: '2026-01-01T00:05:01Z', format: 'jsonl' });
  expect(
    text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).parameters.orderId),
  ).toEqual(Array.from({ length: 300 }, (_, index) => `order-${300 - index}`));
});

it('names the mistake in a query', async () => {
  const org = await instance.organization();
  const mistakes = {
    q: 'a'.repeat(311),
    outcome: 'fine',
    capability: 'fin*',
    from: '2026-02-30',
    cursor: 'x',
    format: 'xls',
  };
  for (const [field, value] of Object.entries(mistakes)) {
    expect(fieldsOf(await search(org, { [field]: value }))).toEqual([field]);
  }
});
