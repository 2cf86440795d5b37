import { createHash, generateKeyPairSync, verify } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { appendEntry } from '#audit';
import { eventually } from '#testing';
import { auditCommand, verdictOn } from './support/audit.ts';
import { startInstance } from './support/index.ts';
import { atOnce, fieldsOf, huge, large, REFUND, refundOrganizations, small } from './support/refunds.ts';

let instance;
beforeAll(async () => {
  instance = await startInstance({ processes: ['gateway', 'policy-engine', 'approval', 'approval', 'executor'] });
});
afterAll(() => instance?.stop());
const setUp = refundOrganizations(() => instance);

const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const exported = async (org, base?) => (await org.manage('GET', '/audit/export', undefined, { base })).text;
const linesOf = (text) => text.trimEnd().split('\n');
const bodiesOf = (text, kind) =>
  linesOf(text)
    .map((line) => JSON.parse(line))
    .filter((line) => line.kind === kind)
    .map((line) => JSON.parse(line.body));
const keyOf = async (org) => (await org.manage('GET', '/audit/key')).body.publicKey;

const INSERT = `INSERT INTO audit_entries (organization_id, chain_id, sequence, body, hash)
  SELECT * FROM json_to_recordset($1) AS entry("organizationId" text, "chainId" text, sequence int, body text, hash text)`;
const action = (org, name, actor = 'system') =>
  appendEntry(
    { organizationId: org.id, chainId: `act_${org.id}${name}`, length: 0, head: null },
    { type: 'test', actor },
    new Date(),
  );

describe('an export', () => {
  let org, key, text, iecId;
  beforeAll(async () => {
    const made = await setUp();
    org = made.org;
    await made.bot.submit(REFUND, huge);
    await exported(org);
    ({ iecId } = (await made.bot.submit(REFUND, { ...small, orderId: 'Zoë 🧾\r\n' })).body);
    await made.bot.settled(iecId);
    [key, text] = [await keyOf(org), await exported(org)];
  });

  it('can be checked by the manual alone', () => {
    const lines = linesOf(text);
    const listed = [];
    let previous = null;
    for (const { kind, body, signature, hash, payload } of lines.map((line) => JSON.parse(line))) {
      const said = JSON.parse(body);
      expect(said.organizationId).toBe(org.id);
      if (kind === 'entry') {
        expect(listed.shift()).toEqual([said.chainId, said.sequence, sha256(body)]);
        expect([hash, said.payloadDigest]).toEqual([sha256(body), payload === null ? undefined : sha256(payload)]);
      } else expect(verify(null, Buffer.from(body), key, Buffer.from(signature, 'base64'))).toBe(true);
      if (kind !== 'checkpoint') continue;
      expect(said.previous).toBe(previous);
      previous = sha256(body);
      listed.push(...said.entries);
    }
    expect(bodiesOf(text, 'trailer')).toMatchObject([{ digest: sha256(`${lines.slice(0, -1).join('\n')}\n`) }]);
    expect(bodiesOf(text, 'entry').at(-1).type).toBe('audit.exported');
  });

  it('verifies however it was saved', async () => {
    const utf16 = () => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const file of [text, text.trimEnd(), `\uFEFF${text}`, utf16(), utf16().swap16(), utf16().subarray(2)])
      expect(await verdictOn(file, key)).toBe('verified');
  });

  it('names the place of each kind of tampering', async () => {
    const lines = linesOf(text);
    const isOwn = (line) => line.startsWith('{"kind":"entry"') && line.includes(iecId);
    const [first, last] = [lines.findIndex(isOwn), lines.findLastIndex(isOwn)];
    const [second] = lines.flatMap((line, n) => (line.startsWith('{"kind":"checkpoint"') ? n : [])).slice(1);
    const edit = (n, change) =>
      lines.with(n, JSON.stringify({ ...JSON.parse(lines[n]), ...change(JSON.parse(lines[n])) }));
    const forged = ({ body }) => ({ body: body.replace('"actor":"', '"actor":"x') });
    const place = `line ${first + 1}: intent ${iecId}, sequence 1`;
    const cases = [
      [edit(first, forged), `${place} was changed`],
      [edit(last, (line) => ({ ...forged(line), hash: sha256(forged(line).body) })), `${iecId}, sequence 4 was`],
      [edit(first, () => ({ hash: sha256('') })), `the hash of intent ${iecId}`],
      [edit(first, ({ payload }) => ({ payload: payload.replace('Zoë', 'Zoe') })), `payload of intent ${iecId}`],
      [edit(first, () => ({ payload: null })), 'no erasure is recorded'],
      [edit(first, () => ({ note: 'fine' })), `line ${first + 1}: the line was changed`],
      [edit(0, () => ({ note: 'fine' })), 'line 1: the header was changed'],
      [lines.toSpliced(first, 1), `${place} is missing`],
      [lines.with(first, lines[last]).with(last, lines[first]), place],
      [lines.filter((line) => !isOwn(line)), `${place} is missing`],
      [lines.toSpliced(1, second - 1), 'line 2: checkpoint 1 is missing'],
      [[...lines.slice(0, second), lines.at(-1)], 'checkpoint 2 is missing'],
      [lines.slice(0, second), `line ${second + 1}: the file is cut short`],
      [[...lines.slice(0, first), lines[first].slice(0, 50)], `cut short: expected intent ${iecId}`],
      [[...lines, lines[first]], `line ${lines.length + 1}: a line was appended`],
      [[], 'empty'],
    ];
    for (const [changed, fault] of cases) expect(await verdictOn(changed.join('\n'), key)).toContain(fault);
    const other = generateKeyPairSync('ed25519').publicKey.export({ type: 'spki', format: 'pem' });
    expect(await verdictOn(text, other)).toMatch(/^line 1: .*wrong key/);
  });

  it('is fetched and verified from the command line', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'audit-'));
    const [file, cut, pem] = ['audit.jsonl', 'cut.jsonl', 'key.pem'].map((name) => join(folder, name));
    const env = { INTENTGATE_URL: instance.manageUrl, INTENTGATE_TOKEN: org.token };
    await writeFile(file, (await auditCommand(['export'], env)).stdout);
    await writeFile(pem, (await auditCommand(['key'], env)).stdout);
    await writeFile(cut, linesOf(text).slice(0, -1).join('\n'));
    const [trusted, untrusted, broken] = await Promise.all(
      [[file, '--key', pem], [file], [cut, '--key', key]].map((args) => auditCommand(['verify', ...args])),
    );
    await rm(folder, { recursive: true });
    expect(trusted).toMatchObject({ code: 0, stdout: expect.not.stringContaining('file itself') });
    expect(untrusted).toMatchObject({ code: 0, stdout: expect.stringContaining('came from the file itself') });
    expect(broken).toMatchObject({ code: 1, stderr: expect.stringContaining('cut short') });
  });

  it('rests on rows that the database will not change', async () => {
    for (const statement of [
      "UPDATE audit_entries SET body = '{}'",
      'UPDATE audit_entries SET payload = NULL WHERE payload IS NOT NULL',
      "UPDATE audit_checkpoints SET body = '{}'",
      ...['audit_entries', 'audit_checkpoints'].flatMap((table) => [`DELETE FROM ${table}`, `TRUNCATE ${table}`]),
    ])
      await expect(instance.sql(statement)).rejects.toThrow('append-only');
  });
});

it('seals an entry that commits after later ones', async () => {
  const org = await instance.organization();
  const late = action(org, 'late');
  const writer = new pg.Client(instance.databaseUrl);
  await writer.connect();
  try {
    await writer.query('BEGIN');
    await writer.query(INSERT, [JSON.stringify([late])]);
    expect((await org.manage('GET', '/audit/export')).status).toBe(503);
    await writer.query('COMMIT');
  } finally {
    await writer.end();
  }
  const text = await exported(org);
  expect(text).toContain(late.hash);
  expect(await verdictOn(text)).toBe('verified');
});

it('seals a backlog once, in bounded checkpoints, across two replicas', async () => {
  const org = await instance.organization();
  const entries = Array.from({ length: 6000 }, (_, n) => action(org, n));
  await instance.sql(INSERT, [JSON.stringify(entries)]);
  for (const text of await atOnce(2, (n) => exported(org, instance.manageUrls[n]))) {
    expect(await verdictOn(text)).toBe('verified');
    expect(bodiesOf(text, 'entry').filter(({ type }) => type === 'test')).toHaveLength(6000);
    expect(Math.max(...bodiesOf(text, 'checkpoint').map((checkpoint) => checkpoint.entries.length))).toBe(1000);
  }
});

it('exports checkpoints whose payloads take several reads', async () => {
  const { org, bot } = await setUp();
  await atOnce(7, (n) => bot.submit(REFUND, { ...huge, orderId: `${n}`.repeat(900_000) }));
  const text = await exported(org);
  expect(bodiesOf(text, 'entry').filter(({ type }) => type === 'intent.received')).toHaveLength(7);
  expect(await verdictOn(text)).toBe('verified');
});

it('seals unasked, and shows a row that was removed behind its back', async () => {
  const org = await instance.organization();
  const entry = action(org, 'gone');
  await instance.sql(INSERT, [JSON.stringify([entry])]);
  await eventually(async () =>
    expect(await instance.sql('SELECT FROM audit_checkpoints WHERE strpos(body, $1) > 0', [entry.hash])).toHaveLength(
      1,
    ),
  );
  await instance.sql(`SET session_replication_role = replica; DELETE FROM audit_entries WHERE hash = '${entry.hash}'`);
  expect(await verdictOn(await exported(org))).toContain(`${entry.chainId}, sequence 1 is missing`);
});

it('writes CSV without formulas, and pages through management actions', async () => {
  const org = await instance.organization();
  await instance.sql(INSERT, [JSON.stringify([action(org, 'a', '=1+1'), action(org, 'b', 'a;@b "c"')])]);
  const { text } = await org.manage('GET', '/audit/export?format=csv&from=2020-01-01');
  expect(text).toContain(`,test,'=1+1,`);
  expect(text).toContain(`,test,"a;'@b ""c"""`);
  expect(linesOf((await org.manage('GET', '/audit/export?format=csv&to=2020-01-01')).text)).toHaveLength(1);
  expect(fieldsOf(await org.manage('GET', '/audit/export?from=2020-01-01'))).toEqual(['from']);

  const page = async (cursor) => (await org.manage('GET', `/audit/actions?limit=2&cursor=${cursor}`)).body;
  const newest = await page('');
  expect(newest.actions).toMatchObject([{ type: 'audit.exported' }, { type: 'audit.exported' }]);
  expect((await page(newest.nextCursor)).actions).toMatchObject([{ actor: 'a;@b "c"' }, { actor: '=1+1' }]);
  expect((await page('x')).issues).toMatchObject([{ field: 'cursor' }]);
});

it('gives an agent a signed receipt of its own intent, in any state', async () => {
  const { org, bot, decide } = await setUp();
  const key = await keyOf(org);
  const { iecId } = (await bot.submit(REFUND, large)).body;
  const receipt = (agent = bot) => agent.request('GET', `/intents/${iecId}/receipt`);
  expect(JSON.parse((await receipt()).body.body)).toMatchObject({ outcome: 'deferred', state: 'PENDING_APPROVAL' });
  expect((await receipt(await org.agent('other'))).status).toBe(404);
  await decide(iecId, 'approve');
  await bot.settled(iecId);

  const { body: signed, text } = await receipt();
  const own = linesOf(await exported(org))
    .map((line) => JSON.parse(line))
    .filter(({ kind, body }) => kind === 'entry' && JSON.parse(body).chainId === iecId);
  const parameters = { amount: 900, currency: 'USD', orderId: 'A-1' };
  expect(JSON.parse(signed.body)).toMatchObject({
    outcome: 'executed',
    chain: own.map(({ hash }) => hash),
    actionDigest: sha256(JSON.stringify({ capability: REFUND, parameters, version: '1.0.0' })),
  });
  expect(signed.body).not.toMatch(/shadow|budget|trace/);
  expect(verify(null, Buffer.from(signed.body), key, Buffer.from(signed.signature, 'base64'))).toBe(true);
  expect(await verdictOn(JSON.stringify(signed, null, 2), key)).toBe('verified');
  expect(await verdictOn(text.replace('executed', 'denied'), key)).toContain('signature');
  expect(await verdictOn(JSON.stringify({ ...signed, outcome: 'denied' }), key)).toContain('not signed');
});
