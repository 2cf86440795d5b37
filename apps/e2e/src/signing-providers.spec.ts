import { createHash } from 'node:crypto';
import { startAtlas } from '../../../libs/connectors/src/atlas/test-support/stand-in.ts';
import { startDocusign } from '../../../libs/connectors/src/docusign/test-support/stand-in.ts';
import { startPandadoc } from '../../../libs/connectors/src/pandadoc/test-support/stand-in.ts';
import { startParaph } from '../../../libs/connectors/src/paraph/test-support/stand-in.ts';
import { startSigneum } from '../../../libs/connectors/src/signeum/test-support/stand-in.ts';
import { startVerafirma } from '../../../libs/connectors/src/verafirma/test-support/stand-in.ts';
import { startInstance } from './support/index.ts';

const apiKey = 'key-of-the-provider';
const agents = [{ name: 'bot', scopes: ['*'] }];
const ann = { name: 'Ann Lee', email: 'ann@example.com' };
const NDA = { signerName: ann.name, signerEmail: ann.email, templateId: 'nda', subject: 'Our NDA' };
// Not valid UTF-8, so that any passage through text shows.
const PDF = Buffer.from('%PDF-1.7\n%\xe2\xe3\xcf\xd3\x00\r\nOur NDA', 'latin1');

const PROVIDERS = {
  atlas: { start: startAtlas, template: () => 'tpl-nda', held: ({ envelopes }) => envelopes },
  docusign: { start: startDocusign, template: () => 'nda', held: ({ envelopes }) => envelopes },
  pandadoc: { start: startPandadoc, template: () => 'nda', held: ({ documents }) => documents },
  paraph: { start: startParaph, template: ({ templates }) => templates[1].id, held: ({ documents }) => documents },
  signeum: { start: startSigneum, template: ({ templates }) => templates[1].id, held: ({ documents }) => documents },
  verafirma: { start: startVerafirma, template: (_, fileId) => ({ fileId }), held: ({ envelopes }) => envelopes },
};

let instance;
const servers = [];
beforeAll(async () => (instance = await startInstance()));
afterAll(() => Promise.all([instance?.stop(), ...servers.map((server) => server.close())]));

async function boundTo(connector, fault = undefined) {
  const { start, template, held } = PROVIDERS[connector];
  const provider = await start({ apiKey, fault });
  servers.push(provider);
  const org = await instance.organization({ agents });
  const bot = await org.agent('bot');
  const { fileId } = (await org.manage('POST', '/files', PDF)).body;
  const settings = { baseUrl: provider.url, ...provider.settings, templates: { nda: template(provider, fileId) } };
  await org.manage('PUT', '/credentials/signing', { apiKey });
  const bindings = [{ capability: 'document-signing.*', connector, credential: 'signing', settings }];
  await org.configure({ agents, bindings });

  async function settle(action, parameters, version = undefined) {
    const { body } = await bot.submit(`document-signing.${action}.contract`, parameters, { version });
    expect(body).toHaveProperty('iecId');
    return (await bot.settled(body.iecId)).body;
  }
  async function run(...intent) {
    const status = await settle(...intent);
    expect(status).toHaveProperty('result');
    return status.result;
  }
  return { provider, bot, settle, run, contracts: () => [...held(provider).values()] };
}

it.each(Object.keys(PROVIDERS))('sends the same intent through %s, once', async (connector) => {
  const { run, contracts } = await boundTo(connector);
  const { contractId, status } = await run('create', NDA, '1.0.0');
  expect(status).toBe('sent');
  expect(await run('create', NDA, '1.0.0')).toMatchObject({ contractId });
  expect(await run('get', { contractId })).toMatchObject({ contractId, status: 'sent' });
  expect(contracts()).toHaveLength(1);
  expect(JSON.stringify(contracts())).toContain(ann.email);
});

it('sends an uploaded PDF, and brings back the signed file', async () => {
  const { provider, bot, run } = await boundTo('atlas');
  const { fileId } = (await bot.request('POST', '/files', PDF)).body;
  const { contractId } = await run('create', { document: { fileId }, signers: [ann] }, '2.0.0');
  expect(Buffer.from(provider.requests[0].json.document, 'base64')).toEqual(PDF);

  provider.envelopes.get(contractId).status = 'signed';
  const { file, signed } = await run('download', { contractId });
  const { text } = await bot.request('GET', `/files/${file.fileId}`);
  expect([signed, text]).toEqual([true, '%PDF-1.7 /storage/signed']);
  expect(file.sha256).toBe(createHash('sha256').update(text).digest('hex'));
});

it('leaves a lost reply to a person where the life of the key is not known', async () => {
  const { provider, settle } = await boundTo('atlas', 'reply lost after the effect');
  expect(await settle('create', NDA, '1.0.0')).toMatchObject({ state: 'OUTCOME_UNKNOWN' });
  expect(provider.requests).toHaveLength(1);
});
