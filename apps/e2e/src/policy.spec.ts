import pg from 'pg';
import { eventually, startReceiver } from '#testing';
import { startInstance } from './support/index.ts';
import { atOnce, fieldsOf, REFUND, refundCapability, refundOrganizations, TICKET } from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance({
    processes: ['start', 'policy-engine', 'policy-engine'],
    env: { INTENTGATE_LEASE_MS: '15000' },
  });
});
afterAll(() => instance?.stop());
const organizations = refundOrganizations(() => instance);

const properties = { ...refundCapability.parameters.properties, amount: { type: 'string' } };
const capability = {
  ...refundCapability,
  parameters: { ...refundCapability.parameters, properties },
  value: { amount: 'amount', currency: 'currency' },
};
const budget = (fields = {}) => ({ id: 'cap', currency: 'USD', limit: '500.00', period: 'total', ...fields });
const rule = (id, axis, effect, fields = {}) => ({ id, axis, effect, when: 'true', reason: id, ...fields });
const review = rule('review', 'semantic', 'require_approval');
const once = { id: 'once', max: 1, windowSeconds: 3600 };
const STATUS_FOR_ORDER = { refused: 400, lost: 500 };

async function setUp(sections) {
  const scene = await organizations({
    sections: { capabilities: [capability], rules: [], ...sections },
    handler: ({ json }, response) =>
      void response.writeHead(STATUS_FOR_ORDER[json.orderId] ?? 200, { 'content-type': 'application/json' }).end('{}'),
  });
  const { bot, org } = scene;
  let orders = 0;
  return {
    ...scene,
    async pay(amount, fields = {}, agent = bot) {
      const { body } = await agent.submit(REFUND, { orderId: `A-${orders++}`, amount, ...fields });
      const running = ['RESOLVED', 'APPROVED', 'EXECUTING'].includes(body.state);
      return running ? (await agent.settled(body.iecId)).body : body;
    },
    balance: async () => (await org.manage('GET', '/budgets')).body.budgets[0],
    preview: (parameters, agent = bot) =>
      agent.request('POST', '/intents/preview', { domain: 'finance', action: 'create', entity: 'refund', parameters }),
  };
}

const count = (answers, outcome) => answers.filter((answer) => answer.outcome === outcome).length;

async function verdictFacts(iecId) {
  const rows = await instance.sql('SELECT body FROM audit_entries WHERE chain_id = $1 ORDER BY sequence', [iecId]);
  return rows.map(({ body }) => JSON.parse(body)).find(({ type }) => type === 'policy.evaluated').facts;
}

describe('budgets', () => {
  it('execute exactly 50 of 200 concurrent intents of 10.00 against 500.00, and announce it', async () => {
    const { org, pay, sent, balance } = await setUp({ budgets: [budget()] });
    const receiver = await startReceiver();
    try {
      await org.manage('POST', '/webhooks', { url: receiver.url, events: ['budget.*'] });
      const answers = await atOnce(200, () => pay('10.00'));
      expect([count(answers, 'executed'), count(answers, 'denied'), sent().length]).toEqual([50, 150, 50]);
      expect(answers.find(({ outcome }) => outcome === 'denied').denial).toMatchObject({
        axis: 'fiscal',
        ruleId: 'cap',
      });
      expect(await balance()).toMatchObject({ reserved: '0', spent: '500', remaining: '0' });

      await eventually(() => expect(receiver.requests).toHaveLength(151), { timeoutMs: 60_000 });
      const data = (type) => receiver.requests.filter(({ json }) => json.type === type).map(({ json }) => json.data);
      expect(data('budget.threshold_reached')).toMatchObject([{ budgetId: 'cap', used: '400', warnAt: 0.8 }]);
      expect(data('budget.exceeded')[0]).toMatchObject({ budgetId: 'cap', used: '500', amount: '10', verdict: 'deny' });
    } finally {
      await receiver.close();
    }
  });

  it('let no concurrent intent past a breach that defers, and show the approver the budget', async () => {
    const { pay, inbox, decide, bot, balance } = await setUp({
      budgets: [budget({ limit: '50', onBreach: 'require_approval' })],
    });
    const answers = await atOnce(20, () => pay('10'));
    expect([count(answers, 'executed'), count(answers, 'deferred')]).toEqual([5, 15]);
    const [request] = await inbox();
    expect(request).toMatchObject({ budgets: [{ id: 'cap', amount: '10' }], risk: { score: expect.any(Number) } });
    await decide(request.iecId, 'approve');
    expect((await bot.settled(request.iecId)).body.outcome).toBe('executed');
    expect(await balance()).toMatchObject({ reserved: '140', spent: '60', remaining: '0' });
  });

  it('judge again when the room is gone between reading and reserving', async () => {
    const { pay, org, balance } = await setUp({ budgets: [budget({ onBreach: 'require_approval' })] });
    await pay('1');
    const rival = new pg.Client(instance.databaseUrl);
    await rival.connect();
    try {
      await rival.query('BEGIN');
      await rival.query('UPDATE meters SET spent = 480 WHERE organization_id = $1', [org.id]);
      const answers = atOnce(10, () => pay('10'));
      const blocked = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
      await eventually(async () => expect(await instance.sql(blocked)).not.toEqual([]));
      await rival.query('COMMIT');
      expect([count(await answers, 'executed'), count(await answers, 'deferred')]).toEqual([2, 8]);
    } finally {
      await rival.end();
    }
    expect(await balance()).toMatchObject({ reserved: '80', spent: '500' });
    expect(instance.logs()).not.toContain('could not be advanced');
  });

  it('charge a repeat nothing, and keep 18 decimals', async () => {
    const { pay, balance } = await setUp({ budgets: [budget({ limit: '1.000000000000000002' })] });
    const repeat = () => pay('1.000000000000000001', { orderId: 'same' });
    expect([(await repeat()).outcome, (await repeat()).outcome]).toEqual(['executed', 'deduplicated']);
    expect((await balance()).remaining).toBe('0.000000000000000001');
    expect((await pay('0.000000000000000002')).outcome).toBe('denied');
    expect((await pay('0.000000000000000001')).outcome).toBe('executed');
  });

  it('let no bad amount or currency through', async () => {
    const { pay, sent, balance } = await setUp({ budgets: [budget()] });
    const answers = await Promise.all([
      ...['-5', 'ten', '', '0.0000000000000000001'].map((amount) => pay(amount)),
      ...['EUR', ''].map((currency) => pay('1', { currency })),
    ]);
    expect(answers.map(({ denial }) => denial?.axis)).toEqual(Array(6).fill('fiscal'));
    expect(sent()).toEqual([]);
    await pay('1', { currency: 'usd' });
    expect(await balance()).toMatchObject({ reserved: '0', spent: '1' });
  });

  it('start afresh each period, and spend in the period that reserved', async () => {
    const { pay, org, bot, decide, balance } = await setUp({ budgets: [budget({ period: 'month' })], rules: [review] });
    const { iecId } = await pay('500');
    expect((await pay('1')).outcome).toBe('denied');
    const backdate = [org.id, (await balance()).periodStart, '2020-01-01T00:00:00.000Z'];
    await instance.sql('UPDATE meters SET key = replace(key, $2, $3) WHERE organization_id = $1', backdate);
    await instance.sql(
      'UPDATE intents SET charges = replace(charges::text, $2, $3)::json WHERE organization_id = $1',
      backdate,
    );
    expect((await pay('20')).state).toBe('PENDING_APPROVAL');
    await decide(iecId, 'approve');
    expect((await bot.settled(iecId)).body.outcome).toBe('executed');
    expect(await balance()).toMatchObject({ reserved: '20', spent: '0' });
  });

  it('keep a reservation through a lowered limit and a new approval', async () => {
    const { pay, org, bot, config, decide, inbox, balance } = await setUp({ budgets: [budget()], rules: [review] });
    const { iecId } = await pay('100');
    const rules = [review, rule('second', 'risk', 'require_approval')];
    await org.configure({ ...config, budgets: [budget({ limit: '1' })], rules });
    await decide(iecId, 'approve');
    await eventually(async () => expect(await inbox()).toMatchObject([{ budgets: [{ limit: '500.00' }] }]));
    await decide(iecId, 'approve');
    expect((await bot.settled(iecId)).body.outcome).toBe('executed');
    expect(await balance()).toMatchObject({ reserved: '0', spent: '100', remaining: '0' });
  });

  it('show an agent only those that bind it', async () => {
    const { pay, org, bot } = await setUp({
      budgets: [budget({ per: 'agent' }), budget({ id: 'theirs', agent: 'other' })],
    });
    await pay('7', {}, await org.agent('other'));
    const { budgets } = (await bot.request('GET', '/budgets')).body;
    expect(budgets).toMatchObject([{ id: 'cap', agent: 'bot', spent: '0', remaining: '500' }]);
    const all = (await org.manage('GET', '/budgets')).body.budgets;
    expect(all.filter(({ spent }) => spent === '7')).toMatchObject([{ id: 'cap', agent: 'other' }, { id: 'theirs' }]);
  });
});

describe('a budget and a count are given back', () => {
  const endings = {
    'an approver denies': ({ decide }, iecId) => decide(iecId, 'deny'),
    'the agent cancels': ({ bot }, iecId) => bot.request('POST', `/intents/${iecId}/cancel`),
    'the provider refuses': ({ decide }, iecId) => decide(iecId, 'approve'),
    'the request expires': (_, iecId) =>
      instance.sql(
        `UPDATE intents SET due_at = now() - interval '1 minute',
          approval = (approval::jsonb || '{"expiresAt": "2020-01-01T00:00:00.000Z"}')::json WHERE id = $1`,
        [iecId],
      ),
    'a new rule denies before dispatch': async ({ org, config, decide }, iecId) => {
      await org.configure({
        ...config,
        rules: [review, rule('no', 'risk', 'deny', { when: 'parameters.amount == "500"' })],
      });
      await decide(iecId, 'approve');
    },
  };

  it.each(Object.keys(endings))('when %s', async (name) => {
    const scene = await setUp({ budgets: [budget()], limits: [once], rules: [review] });
    const { iecId } = await scene.pay('500', { orderId: 'refused' });
    expect(await scene.balance()).toMatchObject({ reserved: '500', remaining: '0' });
    expect((await scene.pay('0')).denial.ruleId).toBe('once');
    await endings[name](scene, iecId);
    await scene.bot.settled(iecId);
    expect(await scene.balance()).toMatchObject({ reserved: '0', spent: '0' });
    expect((await scene.pay('499')).state).toBe('PENDING_APPROVAL');
  });

  it.each([
    ['failed', '0', 'executed'],
    ['succeeded', '30', 'denied'],
  ])('or not, only once an unknown outcome is settled as %s', async (outcome, spent, next) => {
    const { pay, org, balance } = await setUp({ budgets: [budget()], limits: [once] });
    const { iecId, state } = await pay('30', { orderId: 'lost' });
    expect([state, (await balance()).reserved, (await pay('1')).outcome]).toEqual(['OUTCOME_UNKNOWN', '30', 'denied']);
    await org.manage('POST', `/intents/${iecId}/resolution`, { outcome, comment: 'Asked the provider' });
    expect(await balance()).toMatchObject({ reserved: '0', spent });
    expect((await pay('1')).outcome).toBe(next);
  });
});

describe('counts', () => {
  it('hold under concurrency', async () => {
    const { pay, sent } = await setUp({ limits: [{ ...once, max: 5 }] });
    const answers = await atOnce(40, () => pay('1'));
    expect([count(answers, 'executed'), count(answers, 'denied'), sent().length]).toEqual([5, 35, 5]);
  });

  it('cool one agent down on one capability until the window has passed', async () => {
    const { pay, org, bot } = await setUp({ limits: [{ ...once, capability: REFUND }] });
    await pay('1');
    const { denial } = await pay('1');
    expect(denial).toMatchObject({ axis: 'identity', ruleId: 'once', reason: expect.stringContaining('room again') });
    expect((await bot.submit(TICKET, { title: 'a' })).status).toBe(200);
    expect((await pay('1', {}, await org.agent('other'))).outcome).toBe('executed');
    await instance.sql(`UPDATE meter_uses SET used_at = used_at - interval '1 hour' WHERE organization_id = $1`, [
      org.id,
    ]);
    expect([(await pay('1')).outcome, (await pay('1')).outcome]).toEqual(['executed', 'denied']);
  });
});

describe('verdicts', () => {
  const shadow = rule('trial', 'semantic', 'deny', { mode: 'shadow' });

  it('follow the order of the axes, and record usage, charges and shadow rules', async () => {
    const on = (order) => ({ capability: REFUND, when: `parameters.orderId.contains("${order}")` });
    const rules = [
      shadow,
      rule('r', 'risk', 'deny', on('r')),
      rule('s', 'semantic', 'deny', on('s')),
      rule('i', 'identity', 'deny', on('i')),
    ];
    const { pay } = await setUp({ budgets: [budget()], rules });
    const denied = await Promise.all(
      [
        ['501', 'isr'],
        ['501', 'sr'],
        ['501', 'r'],
        ['1', 'r'],
      ].map(([amount, orderId]) => pay(amount, { orderId })),
    );
    expect(denied.map(({ denial }) => denial.axis)).toEqual(['identity', 'semantic', 'fiscal', 'risk']);

    await pay('2.50');
    const key = 'b1/cap/USD/total//';
    expect(await verdictFacts((await pay('4')).iecId)).toMatchObject({
      effect: 'allow',
      configVersion: 1,
      usage: { [key]: '2.5' },
      charges: [{ key, amount: '4' }],
      trace: { shadow: [{ ruleId: 'trial' }], microseconds: { fiscal: expect.any(Number) } },
    });
  });

  it('are previewed with no effect', async () => {
    const rules = [shadow, { ...review, capability: REFUND, when: 'parameters.orderId == "ask"' }];
    const { preview, org, recorded, balance } = await setUp({ budgets: [budget()], limits: [once], rules });
    const allowed = await preview({ orderId: 'a', amount: '500' });
    expect([allowed.status, allowed.text.includes('trial')]).toEqual([200, false]);
    expect(allowed.body).toMatchObject({
      verdict: 'allow',
      risk: { score: expect.any(Number) },
      budgets: [{ id: 'cap', used: '0', amount: '500' }],
      parameters: { currency: 'USD' },
    });
    expect((await preview({ orderId: 'ask', amount: '1' })).body).toMatchObject({
      verdict: 'defer',
      deferrals: [{ ruleId: 'review' }],
    });
    expect((await preview({ orderId: 'a', amount: '501' })).body).toMatchObject({
      verdict: 'deny',
      denial: { ruleId: 'cap' },
    });
    const outOfScope = await preview({ orderId: 'a', amount: '1' }, await org.agent('narrow'));
    expect(outOfScope.body).toMatchObject({ denial: { axis: 'identity' }, budgets: [] });
    const invalid = await preview({ amount: '1' });
    expect([invalid.status, fieldsOf(invalid)]).toEqual([400, [expect.stringContaining('orderId')]]);
    expect([await recorded(), (await balance()).remaining]).toEqual([[], '500']);
  });

  it('are previewed within the rate limit', async () => {
    const { preview } = await setUp({ agents: [{ name: 'bot', scopes: ['*'], rateLimit: { perMinute: 2 } }] });
    const answers = await atOnce(3, () => preview({ orderId: 'a', amount: '1' }));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 429]);
  });
});
