import { startInstance } from './support/index.ts';
import { atOnce, fieldsOf, huge, large, REFUND, small, TICKET, refundOrganizations } from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance();
});
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

describe('the configuration', () => {
  const yaml = 'agents:\n  - name: bot\n    scopes: ["*"]\n';
  const document = { agents: [{ name: 'bot', scopes: ['*'] }] };

  it('is read from YAML however it was saved', async () => {
    const org = await instance.organization();
    for (const body of [yaml, `\uFEFF${yaml.replaceAll('\n', '\r\n')}`, Buffer.from(`\uFEFF${yaml}`, 'utf16le')]) {
      const { version } = (await org.manage('PUT', '/config', body, { headers: { 'content-type': undefined } })).body;
      expect((await org.manage('GET', '/config')).body).toEqual({ version, config: document });
    }
  });

  it('can be read, edited and written back, but not over a later edit', async () => {
    const org = await instance.organization(document);
    const read = (await org.manage('GET', '/config')).body;
    read.config.agents[0].groups = ['sales'];
    expect((await org.manage('PUT', '/config', read)).body.version).toBe(2);
    expect((await org.manage('PUT', '/config', read)).status).toBe(412);
    expect(fieldsOf(await org.manage('PUT', '/config', { ...read, rules: [] }))).toEqual(['rules']);
    expect(fieldsOf(await org.manage('PUT', '/config', { version: 2, config: null }))).toEqual(['config']);
    expect((await org.manage('GET', '/config')).body).toEqual({ version: 2, config: read.config });
  });

  it('lets one of several edits of a version win', async () => {
    const org = await instance.organization(document);
    const headers = { 'if-match': (await org.manage('GET', '/config')).headers.etag };
    const answers = await atOnce(4, (index) =>
      org.manage('PUT', '/config', { agents: [{ name: `a${index}`, scopes: [] }] }, { headers }),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
  });

  it('stays as it is after a dry run, and after a refusal that lists every mistake', async () => {
    const org = await instance.organization(document);
    expect((await org.manage('PUT', '/config?dryRun=true', {})).body.changes).toMatchObject([
      { path: 'agents[bot]', change: 'removed' },
    ]);
    for (const query of ['dryRun', 'dryrun=true'])
      expect((await org.manage('PUT', `/config?${query}`, {})).status).toBe(400);
    expect((await org.manage('PUT', '/config', '')).status).toBe(400);
    const refused = await org.manage('PUT', '/config', {
      agents: [{ name: 'a b', scopes: ['*'] }],
      bindings: [{ capability: TICKET, connector: 'htp' }],
      rules: [{ id: 'r', when: 'parameters.', effect: 'deny', reason: 'x' }],
      rulez: [],
    });
    expect(fieldsOf(refused)).toEqual(['agents[0].name', 'bindings[0].connector', 'rules[0].when', 'rulez']);
    expect((await org.manage('GET', '/config')).body).toEqual({ version: 1, config: document });
  });
});

it('uses a credential at the provider, and keeps no secret readable', async () => {
  const apiKey = 'sk-very-secret-value';
  const { org, bot, provider } = await setUp({
    binding: { credential: 'billing' },
    handler: ({ headers }, response) => response.end(JSON.stringify({ echo: headers.authorization })),
  });
  const saved = await org.manage('PUT', '/credentials/billing', { apiKey });
  const executed = await bot.submit(REFUND, small);
  expect(provider.requests[0].headers.authorization).toBe(`Bearer ${apiKey}`);
  expect((await org.manage('GET', '/credentials/billing')).status).toBe(404);

  const views = await Promise.all(
    ['/credentials', '/config', '/agents/bot/keys', `/intents/${executed.body.iecId}`].map((path) =>
      org.manage('GET', path),
    ),
  );
  expect(views.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  let visible = [saved, executed, ...views].map(({ text }) => text).join() + instance.logs();
  for (const { name } of await instance.sql(
    `SELECT format('%I.%I', schemaname, relname) AS name FROM pg_stat_user_tables`,
  )) {
    visible += JSON.stringify(await instance.sql(`SELECT t::text FROM ${name} t`));
  }
  const secrets = [apiKey, bot.key, org.token].flatMap((secret) => [secret, Buffer.from(secret).toString('hex')]);
  expect(secrets.filter((secret) => visible.includes(secret))).toEqual([]);
  expect((await org.manage('DELETE', '/credentials/billing')).status).toBe(204);
});

it('revokes one key at once, and leaves the others', async () => {
  const { org, bot } = await setUp();
  const spare = await org.agent('bot');
  const statuses = () =>
    Promise.all([bot, spare].map(async (agent) => (await agent.request('GET', '/capabilities')).status));
  expect(await statuses()).toEqual([200, 200]);
  expect((await org.manage('DELETE', `/agents/bot/keys/${bot.keyId}`)).status).toBe(204);
  expect(await statuses()).toEqual([401, 200]);
  expect((await org.manage('POST', '/agents/nobody/keys')).status).toBe(404);
});

it('keeps agents out, and organizations to the operator', async () => {
  const { org, bot } = await setUp();
  const { iecId } = (await bot.submit(REFUND, large)).body;
  for (const route of [
    'GET /config',
    'PUT /config',
    'GET /approvals',
    `POST /approvals/${iecId}/decision`,
    'GET /intents',
    'POST /agents/bot/keys',
    'PUT /credentials/a',
  ]) {
    const [method, path] = route.split(' ');
    expect(
      (await org.manage(method, path, undefined, { headers: { authorization: `Bearer ${bot.key}` } })).status,
    ).toBe(401);
  }
  expect((await org.manage('POST', '/organizations', { name: 'x' })).status).toBe(403);
  expect((await org.manage('GET', '/organizations')).status).toBe(403);
});

it('searches intents, and traces each', async () => {
  const { org, bot, trace } = await setUp();
  const [executed, denied] = [
    (await bot.submit(REFUND, small)).body.iecId,
    (await bot.submit(REFUND, huge)).body.iecId,
  ];
  const found = async (query) => (await org.manage('GET', `/intents?${query}`)).body.intents.map(({ iecId }) => iecId);
  expect(await found(`agent=bot&capability=${REFUND}`)).toEqual([denied, executed]);
  expect([await found('state=CLOSED'), await found('agent=other')]).toEqual([[denied], []]);
  expect((await trace(executed)).flatMap(({ states }) => states)).toEqual(
    expect.arrayContaining(['RESOLVED', 'POLICY_EVALUATED', 'APPROVED', 'EXECUTING', 'SUCCEEDED']),
  );
});

it('shows a second organization nothing', async () => {
  const [ours, theirs] = [await setUp(), await setUp()];
  await ours.org.configure({ ...ours.config, bindings: [{ capability: REFUND, connector: 'sandbox' }] });
  await ours.org.manage('PUT', '/credentials/billing', { apiKey: 'ours' });
  const keyed = { headers: { 'idempotency-key': 'k' } };
  await ours.bot.submit(REFUND, small, keyed);
  const { iecId } = (await ours.bot.submit(REFUND, large)).body;

  for (const [path, list] of [
    ['/intents', 'intents'],
    ['/approvals', 'approvals'],
    ['/credentials', 'credentials'],
    ['/sandbox/records', 'records'],
  ]) {
    expect((await ours.org.manage('GET', path)).body[list]).not.toEqual([]);
    expect((await theirs.org.manage('GET', path)).body[list]).toEqual([]);
  }
  const refusals = await Promise.all([
    theirs.bot.poll(iecId),
    theirs.bot.request('POST', `/intents/${iecId}/cancel`),
    theirs.decide(iecId, 'approve'),
    theirs.org.manage('GET', `/intents/${iecId}`),
    theirs.org.manage('POST', `/intents/${iecId}/resolution`, { outcome: 'failed', comment: 'x' }),
    theirs.org.manage('DELETE', `/agents/bot/keys/${ours.bot.keyId}`),
    theirs.org.manage('DELETE', '/credentials/billing'),
  ]);
  expect(refusals.map(({ status }) => status)).toEqual(Array(7).fill(404));
  expect((await theirs.bot.submit(REFUND, small, keyed)).body.outcome).toBe('executed');
  expect(theirs.sent()).toHaveLength(1);
  expect((await ours.bot.poll(iecId)).body.state).toBe('PENDING_APPROVAL');
});
