import { randomBytes } from 'node:crypto';
import { createDatabase, describeWithRedis, freePort, query, startReceiver, startRedis } from '#testing';
import { startInstance } from './support/index.ts';
import { finished } from './support/maintenance.ts';
import { REFUND, refundConfiguration, TICKET } from './support/refunds.ts';

const newKey = () => randomBytes(32).toString('base64');
const env = { INTENTGATE_MASTER_KEY: newKey(), INTENTGATE_ALLOW_TARGETS: '127.0.0.0/8', DATABASE_URL: '' };
let instance, provider, org;

beforeAll(async () => {
  provider = await startReceiver();
  instance = await startInstance({
    env: { INTENTGATE_MASTER_KEY: env.INTENTGATE_MASTER_KEY },
    processes: ['approval'],
  });
  env.DATABASE_URL = instance.databaseUrl;
  org = await instance.organization();
  await org.manage('PUT', '/credentials/billing', { apiKey: 'the-provider-key' });
  await org.configure(refundConfiguration(provider.url, { credential: 'billing' }));
});
afterAll(() => Promise.all([instance?.stop(), provider?.close()]));

async function troubles(overrides) {
  const { code, stdout } = await finished(['doctor', '--json'], { ...env, ...overrides });
  expect(stdout).not.toContain('the-provider-key');
  const { ok, checks } = JSON.parse(stdout);
  expect(code).toBe(ok ? 0 : 1);
  expect(ok).toBe(!checks.some(({ status }) => status === 'failed'));
  return checks.filter(({ status, check }) => status !== 'ok' && check !== 'database-durability');
}

const failed = (check, message) =>
  expect.objectContaining({ check, status: 'failed', message: expect.stringMatching(message) });

it('prints a line for each check, and calls no provider', async () => {
  const { code, stdout } = await finished(['doctor'], env);
  expect(stdout).toMatch(/^((ok|warning) .*\n)+$/);
  expect(stdout).toMatch(new RegExp(`^ok +address +${org.id} ${REFUND}: 127.0.0.1 is allowed$`, 'm'));
  expect(code).toBe(0);
  expect(provider.requests).toEqual([]);
});

it('finds a bad setting and a database that is away', async () => {
  expect(await troubles({ INTENTGATE_PORT: 'x' })).toEqual([failed('settings', /INTENTGATE_PORT/)]);
  const DATABASE_URL = `postgresql://user@127.0.0.1:${await freePort()}/none`;
  expect(await troubles({ DATABASE_URL })).toEqual([failed('database', /ECONNREFUSED/)]);
});

it('finds the wrong encoding and missing migrations', async () => {
  const { url, drop } = await createDatabase();
  await drop();
  await query(
    env.DATABASE_URL,
    `CREATE DATABASE ${new URL(url).pathname.slice(1)} TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'`,
  );
  expect(await troubles({ DATABASE_URL: url }).finally(drop)).toEqual([
    failed('database-encoding', /LATIN1/),
    failed('migrations', /intentgate migrate/),
  ]);
});

it('finds the wrong master key and an address that the guard refuses', async () => {
  expect(await troubles({ INTENTGATE_MASTER_KEY: newKey(), INTENTGATE_ALLOW_TARGETS: '' })).toEqual(
    expect.arrayContaining([
      failed('master-key', /INTENTGATE_MASTER_KEY/),
      failed('credential', /cannot be opened/),
      failed('address', /INTENTGATE_ALLOW_TARGETS/),
    ]),
  );
});

describeWithRedis('with Redis', () => {
  it.each([
    ['evicts', ['--maxmemory-policy', 'allkeys-lru'], { check: 'redis-eviction', status: 'warning' }],
    ['is full', ['--maxmemory', '1'], failed('redis', /OOM/)],
  ])('finds one that %s', async (_name, args, trouble) => {
    const redis = await startRedis({ args });
    expect(await troubles({ REDIS_URL: redis.url }).finally(() => redis.stop())).toMatchObject([trouble]);
  });
});

it('finds credentials that are missing or misshapen, and a configuration that does not compile', async () => {
  const [careless, broken] = [await instance.organization(), await instance.organization({})];
  await careless.manage('PUT', '/credentials/misnamed', { token: 'the-provider-key' });
  const binding = { connector: 'http', settings: { url: provider.url } };
  const bindings = [
    { ...binding, capability: REFUND, credential: 'misnamed' },
    { ...binding, capability: TICKET, credential: 'absent' },
  ];
  await careless.configure({ ...refundConfiguration(provider.url), bindings });
  await broken.configure(refundConfiguration(provider.url));
  await instance.sql(`UPDATE configuration_versions SET document = '{"agents": 1}' WHERE organization_id = $1`, [
    broken.id,
  ]);
  const found = await troubles({});
  expect(found).toHaveLength(3);
  expect(found).toEqual(
    expect.arrayContaining([
      failed('credential', /"misnamed" lacks a fitting credential.apiKey/),
      failed('credential', /"absent" is not stored/),
      failed('configuration', /agents/),
    ]),
  );
});
