import { verifyMessage } from 'viem';
import { documentSigning as signing } from '#catalog';
import { CONNECTORS } from '../index.js';
import { IEC_ID, memoryFiles, memoryProgress, resultOf, testCall } from '../test-support/index.js';
import { offer, respond, startChain, startFacilitator, startSeller } from '../x402/test-support/index.js';

const connector = CONNECTORS.get('verafirma');
const files = memoryFiles();
const CONTRACT = { document: { fileId: files.add('%PDF-1.7') }, signers: [{ name: 'Ann', email: 'ann@example.com' }] };
const ENVELOPE = { envelopeId: 'e1', status: 'SENT' };
const message = 'Sign in to Verafirma with this wallet. Nonce: n1';

let chain, facilitator, seller;
beforeAll(async () => (facilitator = await startFacilitator((chain = await startChain()))));
afterEach(() => seller.close());
afterAll(() => Promise.all([facilitator?.close(), chain?.close()]));

async function setUp(selling, changes = {}) {
  seller = await startSeller({
    facilitator,
    accepts: [offer({ amount: '100000', maxTimeoutSeconds: 600 })],
    ...selling,
  });
  const { address, privateKey } = await chain.wallet();
  const payPerCall = {
    wallet: address,
    networks: { 'base-sepolia': { rpcUrl: chain.url } },
    maxAmount: '0.10',
    ...changes,
  };
  const given = {
    settings: { baseUrl: seller.url, payPerCall },
    credential: { privateKey },
    files,
    progress: memoryProgress(),
  };
  const send = (capability = signing.createContract, parameters = CONTRACT) =>
    connector.send(testCall(connector, capability, { ...given, parameters }));
  return { address, send };
}

it('pays once for an envelope whose first reply is lost', async () => {
  const { address, send } = await setUp({
    paid: async ({ response, settle }) =>
      (await settle()).success ? response.destroy() : respond(response, 201, ENVELOPE),
  });
  expect(await send()).toMatchObject({ kind: 'unknown' });
  expect(resultOf(signing.createContract, await send())).toMatchObject({
    contractId: 'e1',
    test: true,
    providerDetails: { payment: { amount: '0.1', confirmed: true } },
  });
  expect([await chain.balanceOf(address), seller.signatures().size]).toEqual([9_900_000n, 1]);
  expect(seller.requests.map(({ headers }) => headers['idempotency-key'])).toEqual([IEC_ID, IEC_ID, IEC_ID]);
});

it('stays in doubt when it has paid and has no envelope', async () => {
  const { send } = await setUp({ paid: ({ response, settle }) => settle().then(() => respond(response, 400, {})) });
  await send();
  expect(await send()).toMatchObject({ kind: 'unknown', message: expect.stringContaining('0.1 USDC was paid in') });
});

it('pays no more than the setting allows', async () => {
  const { send } = await setUp({}, { maxAmount: '0.09' });
  expect([(await send()).code, seller.payments]).toEqual(['OFFER_REFUSED', []]);
});

it.each(['key', 'remote signer'])('signs in by %s to read', async (way) => {
  const remote = way !== 'key' && { wallet: chain.accounts[2], signerUrl: chain.url };
  function unpaid({ request: { url, headers }, response }) {
    if (url.startsWith('/v1/auth/challenge?wallet=0x')) respond(response, 200, { message, nonce: 'n1' });
    else if (url === '/v1/auth/verify') respond(response, 200, { token: 'wallet-session' });
    else respond(response, headers.authorization === 'Bearer wallet-session' ? 200 : 401, ENVELOPE);
    return true;
  }
  const { address, send } = await setUp({ unpaid }, { ...remote });
  expect(resultOf(signing.getContract, await send(signing.getContract, { contractId: 'e1' })).status).toBe('sent');
  const { signature } = seller.requests[1].json;
  expect(await verifyMessage({ address: remote ? remote.wallet : address, message, signature })).toBe(true);
});
