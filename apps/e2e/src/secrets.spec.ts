import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { SEALED_COLUMNS } from '#store';
import { eventually, freePort, startReceiver } from '#testing';
import { call } from './support/clients.ts';
import { startInstance } from './support/index.ts';
import { runProduct } from './support/product.ts';
import { REFUND, refundCapability, refundOrganizations, small } from './support/refunds.ts';

const newKey = () => randomBytes(32).toString('base64');
const OLD_KEY = newKey();
const CREDENTIAL = 'sk-credential-4f9a1c';
const IBAN = 'DE89370400440532013000';

let instance;
let hook;
beforeAll(async () => {
  hook = await startReceiver();
  instance = await startInstance({ env: { INTENTGATE_LOG_LEVEL: 'debug', INTENTGATE_MASTER_KEY: OLD_KEY } });
}, 120_000);
afterAll(() => Promise.all([instance?.stop(), hook?.close()]));
const setUp = refundOrganizations(() => instance);

async function echoingProvider() {
  const { parameters } = refundCapability;
  const properties = { ...parameters.properties, iban: { type: 'string', 'x-sensitive': true } };
  const scene = await setUp({
    sections: { capabilities: [{ ...refundCapability, parameters: { ...parameters, properties } }] },
    handler: ({ headers, json }, response) =>
      response
        .writeHead(json.orderId === 'refused' ? 400 : 200, { 'content-type': 'application/json' })
        .end(JSON.stringify({ message: `Saw ${headers.authorization} and ${json.iban}`, json })),
  });
  const { org, config } = scene;
  await org.manage('PUT', '/credentials/billing', { apiKey: CREDENTIAL });
  await org.configure({
    ...config,
    bindings: config.bindings.map((binding) => ({ ...binding, credential: 'billing' })),
  });
  const webhook = (await org.manage('POST', '/webhooks', { url: hook.url, events: ['*'] })).body;
  return { ...scene, webhook };
}

const delivered = (type, iecId) =>
  eventually(() => {
    const request = hook.requests.find(({ json }) => json.type === type && json.data.iecId === iecId);
    expect(request).toBeDefined();
    return request;
  });

async function run(args, env) {
  const command = runProduct(args, env);
  return { code: await command.exited, output: command.output() };
}

it('lists every sealed column for rotation', async () => {
  const stored = await instance.sql(
    `SELECT table_name AS table, column_name AS column FROM information_schema.columns
     WHERE table_schema = 'public' AND column_name LIKE 'sealed%' AND data_type = 'text'`,
  );
  expect(stored.length).toBeGreaterThan(2);
  for (const column of stored) expect(SEALED_COLUMNS).toContainEqual(expect.objectContaining(column));
});

it('lets no echoed credential or sensitive value out', async () => {
  const { org, bot, provider } = await echoingProvider();
  const answers = [];
  for (const [type, changes] of [
    ['intent.succeeded', {}],
    ['intent.failed', { orderId: 'refused' }],
    ['approval.requested', { amount: 900 }],
  ]) {
    const { body, text } = await bot.submit(REFUND, { ...small, iban: IBAN, ...changes });
    expect((await delivered(type, body.iecId)).body).toContain('[masked]');
    answers.push(text, (await org.manage('GET', `/intents/${body.iecId}`)).text);
  }
  expect(provider.requests[0]).toMatchObject({
    headers: { authorization: `Bearer ${CREDENTIAL}` },
    json: { iban: IBAN },
  });

  // PostgreSQL's complaint about a constraint quotes the row.
  await instance.sql(`ALTER TABLE intents ADD CONSTRAINT refuses CHECK (parameters ->> 'orderId' <> 'broken')`);
  expect((await bot.submit(REFUND, { iban: IBAN, amount: 1, orderId: 'broken' })).status).toBe(500);
  await eventually(() => expect(instance.logs()).toContain('23514'));

  const [{ tables }] = await instance.sql(`SELECT database_to_xml(true, false, '')::text AS tables`);
  expect(tables).toContain(IBAN);
  const outside = instance.logs() + JSON.stringify(hook.requests);
  expect(outside).not.toContain(IBAN);
  expect([outside, tables, answers.join()].map((text) => text.includes(CREDENTIAL))).toEqual([false, false, false]);
});

it('rotates the master key under a running service, and then refuses the old one', async () => {
  const { org, bot, provider, webhook } = await echoingProvider();
  expect((await org.manage('POST', `/webhooks/${webhook.id}/rotate-secret`)).status).toBeLessThan(300);
  const versions = () => instance.sql('SELECT version FROM credentials ORDER BY 1');
  const before = await versions();
  const [service] = instance.processes;
  const next = { DATABASE_URL: instance.databaseUrl, INTENTGATE_MASTER_KEY: newKey() };
  const both = { ...next, INTENTGATE_PREVIOUS_MASTER_KEYS: `${newKey()}, ${OLD_KEY}` };
  async function secretsWork(orderId) {
    const { body } = await bot.submit(REFUND, { ...small, orderId });
    expect(provider.requests.at(-1)).toMatchObject({
      headers: { authorization: `Bearer ${CREDENTIAL}` },
      json: { orderId },
    });
    const delivery = await delivered('intent.succeeded', body.iecId);
    new Webhook(webhook.secret).verify(delivery.body, delivery.headers);
  }

  const [refused] = await Promise.all([run(['master-key', 'rotate'], next), service.start(both)]);
  expect(refused).toEqual({ code: 1, output: expect.stringContaining(`credential ${org.id} billing`) });
  await secretsWork('before');
  expect(await run(['master-key', 'rotate'], both)).toMatchObject({ code: 0 });
  expect(await versions()).toEqual(before);
  const audited = `SELECT 1 FROM audit_entries WHERE organization_id = $1 AND body LIKE '%secret.resealed%'`;
  expect(await instance.sql(audited, [org.id])).toHaveLength(3);

  const old = { ...next, INTENTGATE_MASTER_KEY: OLD_KEY, INTENTGATE_PORT: String(await freePort()) };
  const [stale] = await Promise.all([run(['serve', 'executor'], old), service.start(next)]);
  expect(stale).toEqual({
    code: 1,
    output: expect.stringMatching(/^intentgate: INTENTGATE_MASTER_KEY opens none.*\n$/),
  });
  await secretsWork('after');
}, 240_000);

it('replaces the key of the embedded database, going on from a rotation that was cut short', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'intentgate-rotation-'));
  const port = await freePort();
  const env = { INTENTGATE_DATA_DIR: folder, INTENTGATE_PORT: String(port), INTENTGATE_ADMIN_TOKEN: 'operator' };
  const service = runProduct(['start'], env);
  try {
    await service.until(() => expect(service.output()).toContain('is running'));
    const headers = { authorization: 'Bearer operator' };
    await call('PUT', `http://127.0.0.1:${port}/manage/v1/credentials/billing`, { apiKey: CREDENTIAL }, { headers });
    await service.stop();

    const begun = newKey();
    writeFileSync(join(folder, 'master-key.next'), begun);
    for (const resumes of [true, false]) {
      expect(await run(['master-key', 'rotate'], env)).toEqual({
        code: 0,
        output: expect.stringMatching(/resealed: [1-9]/),
      });
      expect(readFileSync(join(folder, 'master-key'), 'utf8') === begun).toBe(resumes);
      expect(existsSync(join(folder, 'master-key.next'))).toBe(false);
    }
  } finally {
    await service.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}, 240_000);
