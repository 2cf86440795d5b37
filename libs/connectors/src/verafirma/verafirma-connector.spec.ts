import { documentSigning as signing } from '#catalog';
import { CONNECTORS } from '../index.js';
import { describeConformance, memoryFiles, resultOf, SECRET, testCall } from '../test-support/index.js';
import { startVerafirma } from './test-support/stand-in.js';

const connector = CONNECTORS.get('verafirma');
const files = memoryFiles();
const fileId = files.add('%PDF-1.7');
const ann = { name: 'Ann', email: 'ann@example.com' };
const CONTRACT = { document: { fileId }, signers: [ann] };

describeConformance('verafirma', {
  'with an API key': {
    capability: signing.createContract,
    parameters: CONTRACT,
    async start(fault) {
      const { url, effects, close } = await startVerafirma({ apiKey: SECRET, fault });
      return { settings: { baseUrl: url, resendWithinMs: 60_000 }, files, effects, close };
    },
  },
});

describe('verafirma', () => {
  let provider;
  beforeEach(async () => (provider = await startVerafirma({ apiKey: SECRET })));
  afterEach(() => provider.close());

  function attempt(capability, parameters) {
    const settings = { baseUrl: provider.url, templates: { nda: { fileId } } };
    return connector.send(testCall(connector, capability, { parameters, settings, files }));
  }
  const run = async (capability, parameters) => resultOf(capability, await attempt(capability, parameters));

  it('serves 1.0.0 from a stored PDF', async () => {
    const first = { signerName: 'Ann', signerEmail: ann.email, templateId: 'nda', subject: 'NDA' };
    const { contractId, signingUrl } = await run(signing.createContractV1, first);
    expect(provider.envelopes.get(contractId)).toMatchObject({ title: 'NDA', recipients: [{ signingUrl }] });
  });

  it('gives each person their role, and follows the contract', async () => {
    const signers = [{ ...ann, action: 'copy' }, ann, { ...ann, action: 'approve' }];
    const { contractId } = await run(signing.createContract, { ...CONTRACT, signers });
    const envelope = provider.envelopes.get(contractId);
    expect(envelope.recipients.map(({ role }) => role)).toEqual(['CC', 'SIGNER', 'APPROVER']);
    const [copy, signer] = envelope.recipients;
    for (const [target, change, status] of [
      [copy, { signingStatus: 'SIGNED' }, 'sent'],
      [signer, { readStatus: 'OPENED' }, 'viewed'],
      [signer, { signingStatus: 'SIGNED' }, 'partially_signed'],
      [envelope, { status: 'COMPLETED' }, 'completed'],
      [envelope, { status: 'REJECTED' }, 'declined'],
      [envelope, { status: 'ARCHIVED' }, 'unknown'],
    ]) {
      Object.assign(target, change);
      expect((await run(signing.getContract, { contractId })).status).toBe(status);
    }
  });

  it.each([
    [{ document: { templateId: 'lease' } }, 'document.templateId'],
    [{ signers: Array(11).fill(ann) }, 'signers'],
    [{ signers: [{ ...ann, order: 2 }] }, 'signers[0].order'],
    [{ signers: [{ ...ann, action: 'sign', providerOptions: { assistant: true } }] }, 'signers[0].action'],
  ])('refuses what it cannot honour (%#)', async (more, field) => {
    const { message } = await attempt(signing.createContract, { ...CONTRACT, ...more });
    expect(message).toContain(`parameters.${field}:`);
    expect(provider.requests).toEqual([]);
  });

  it('says where to top up an empty balance', async () => {
    provider.account.balanceMicros = 0;
    expect(await attempt(signing.createContract, CONTRACT)).toMatchObject({
      kind: 'rejected',
      code: 'INSUFFICIENT_BALANCE',
      message: expect.stringContaining('/top-up'),
    });
  });

  it('stays in doubt while the signing engine is down', async () => {
    provider.account.engineDown = true;
    expect((await attempt(signing.createContract, CONTRACT)).kind).toBe('unknown');
  });

  it('takes a callback only as a hint', () => {
    const read = (body) => connector.contracts.readCallback({ rawBody: Buffer.from(body), headers: {} });
    const completed = '{"event":"envelope.completed","data":{"envelopeId":"e1"}}';
    expect(read(completed)).toEqual({ kind: 'hints', contractIds: ['e1'] });
    expect(read('<').kind).toBe('invalid');
  });
});

it('resends under its key only for as long as the binding says', () => {
  const recoveryWith = (settings) =>
    connector.recovery(connector.checkSettings(settings).value, signing.createContract);
  expect([recoveryWith({}), recoveryWith({ resendWithinMs: 60_000 })]).toEqual([{}, { resendWithinMs: 60_000 }]);
});
