import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { createDatabase, eventually, startReceiver } from '#testing';
import { verdictOn } from './support/audit.ts';
import { call, checkout, startInstance } from './support/index.ts';
import { succeeded } from './support/maintenance.ts';

const folder = join(checkout, 'apps/e2e/src/fixtures');
const versions = readdirSync(folder).flatMap((name) => /^(.*)\.backup$/.exec(name)?.[1] ?? []);

const cleanups = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

it.each(versions)('opens all that version %s stored', async (version) => {
  const facts = JSON.parse(readFileSync(join(folder, `${version}.json`), 'utf8'));
  const { intents } = facts;
  const [database, receiver] = await Promise.all([createDatabase(), startReceiver()]);
  cleanups.push(database.drop, receiver.close);
  const env = { DATABASE_URL: database.url, INTENTGATE_MASTER_KEY: facts.masterKey, INTENTGATE_SYNC_WAIT_MS: '0' };
  await succeeded(['restore', join(folder, `${version}.backup`)], env);

  // No worker runs yet: every intent stands as stored, and the stored addresses are replaced before any is called.
  let instance = await startInstance({ databaseUrl: database.url, env, processes: ['approval'] });
  cleanups.push(() => instance.stop());
  const door = (url, token, method, body) => call(method, url, body, { headers: { authorization: `Bearer ${token}` } });
  const manage = (method, path, body?) => door(`${instance.manageUrl}/manage/v1${path}`, facts.token, method, body);
  const stateOf = async (iecId) => (await manage('GET', `/intents/${iecId}`)).body.state;

  const stored = await instance.sql('SELECT unnest(enum_range(NULL::intent_state))::text AS state');
  expect(stored.map(({ state }) => state)).toEqual(expect.arrayContaining(Object.keys(intents)));
  for (const [state, { iecId }] of Object.entries(intents)) {
    // No approval stays open for more than a year.
    expect(state === 'PENDING_APPROVAL' ? [state, 'EXPIRED'] : [state]).toContain(await stateOf(iecId));
  }
  const [{ id, spent }] = facts.budgets;
  expect((await manage('GET', '/budgets')).body.budgets).toMatchObject([{ id, spent }]);
  expect((await manage('GET', `/files/${facts.file.id}`)).text).toBe(facts.file.text);
  const session = await call('POST', `${instance.manageUrl}/manage/v1/session`, facts.member);
  expect(session.body.member).toMatchObject({ email: facts.member.email });

  const { body } = await manage('GET', '/config');
  const config = body.config ?? body.document ?? body;
  config.bindings[0].settings.url = receiver.url;
  expect((await manage('PUT', '/config', config)).status).toBe(200);
  expect((await manage('PATCH', `/webhooks/${facts.webhook.id}`, { url: `${receiver.url}/events` })).status).toBe(200);
  await instance.stop();
  instance = await startInstance({ databaseUrl: database.url, env });
  await manage('DELETE', '/kill-switch');

  // An unknown outcome keeps its fingerprint for ever, unlike a success.
  const { parameters, iecId } = intents.OUTCOME_UNKNOWN;
  const request = { domain: 'finance', action: 'create', entity: 'refund', parameters };
  const repeat = await door(`${instance.url}/agent/v1/intents`, facts.agentKey, 'POST', request);
  expect(repeat.body).toMatchObject({ originalIecId: iecId });

  const event = await eventually(
    async () => {
      expect(await stateOf(intents.EXECUTING.iecId)).toBe('OUTCOME_UNKNOWN');
      const found = receiver.requests.find(
        ({ json }) => json.type === 'intent.succeeded' && json.data.iecId === intents.RESOLVED.iecId,
      );
      expect(found).toBeDefined();
      return found;
    },
    { timeoutMs: 90_000 },
  );
  expect(() => new Webhook(facts.webhook.secret).verify(event.body, event.headers)).not.toThrow();
  expect(receiver.requests.filter(({ url }) => url !== '/events')).toMatchObject([
    { json: intents.RESOLVED.parameters, headers: { authorization: `Bearer ${facts.apiKey}` } },
  ]);
  const proof = (await manage('GET', '/audit/export')).text;
  expect(proof).toContain(intents.SUCCEEDED.iecId);
  expect(await verdictOn(proof, facts.publicKey)).toBe('verified');
});
