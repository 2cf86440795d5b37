import { z } from 'zod';
import { parseProviderReply, type Issue } from '#json';
import { Halt, operation, type Failure, type ProviderReply } from '../kit/index.js';
import {
  CREATE_CONTRACT,
  defineSigningProvider,
  GET_CONTRACT,
  PDF,
  resolveDocument,
  titleOf,
  type Callback,
  type CallbackReading,
  type NewContract,
  type Signer,
  type SigningSettings,
} from '../signing/index.js';
import { canReadChain } from '../x402/wallet-settings.js';
import { authorize, credentialSchema, isTestAccount } from './authentication.js';
import { contractOf, ENVELOPE_STATE, NEW_ENVELOPE } from './envelope.js';
import { buyEnvelope, confirmUnpaid, PAY_PER_CALL_SETTING, payPerCallIssues, type PayPerCall } from './pay-per-call.js';

type Settings = SigningSettings & { resendWithinMs?: number; payPerCall?: PayPerCall };

const PAID_RESEND_MS = 3_600_000;
const ROLES = { sign: 'SIGNER', approve: 'APPROVER', review: 'VIEWER', copy: 'CC' };
const NEEDS_PDF = "Verafirma takes only a PDF; map this template to a fileId in the binding's settings.templates";

function recipientOf({ name, email, action = 'sign', providerOptions }: Signer) {
  return { email, name, role: providerOptions?.assistant ? 'ASSISTANT' : ROLES[action] };
}

function refuse({ document, signers }: NewContract, settings: Settings): Issue[] {
  const issues = signers.flatMap(({ action, providerOptions }, index) =>
    action && providerOptions?.assistant
      ? [{ field: `parameters.signers[${index}].action`, message: 'An assistant has no other action; leave it out' }]
      : [],
  );
  if (resolveDocument(document, settings).kind === 'file') return issues;
  return [{ field: 'parameters.document.templateId', message: NEEDS_PDF }, ...issues];
}

const create = operation<NewContract, ReturnType<typeof contractOf>, Settings>(CREATE_CONTRACT, {
  accepts: {
    'document.templateId': true,
    'document.fileId': true,
    title: true,
    signers: { maxItems: 10 },
    'signers.action': true,
    'signers.providerOptions.assistant': { type: 'boolean', description: 'Fills in fields for others; does not sign' },
  },
  refuse,
  // Verafirma does not say how long it keeps a key. A payment settles once, so a paid call is safe even without it.
  recovery: ({ payPerCall, resendWithinMs = payPerCall ? PAID_RESEND_MS : 0 }) => ({
    ...(resendWithinMs > 0 && { resendWithinMs }),
    ...(payPerCall && canReadChain(payPerCall) && { lookUpSettlesInMs: 0 }),
  }),
  lookUp: (_terms, { call, settings }) => confirmUnpaid(call, settings),
  async send(terms, context) {
    const { api, settings } = context;
    const source = resolveDocument(terms.document, settings);
    if (source.kind !== 'file') throw Halt.rejected('PARAMETER_REFUSED', NEEDS_PDF);
    const pdf = { ...(await api.file(source.fileId, [PDF])), filename: 'contract.pdf' };
    const payload = JSON.stringify({ title: titleOf(terms), recipients: terms.signers.map(recipientOf) });
    const request = { path: ['v1', 'envelopes'], multipart: { pdf, payload } };
    if (settings.payPerCall) return buyEnvelope(context, settings.payPerCall, request);
    const reply = await api.act({ ...request, idempotencyHeader: 'Idempotency-Key' });
    const envelope = reply.read(NEW_ENVELOPE);
    return { ...contractOf(envelope.envelopeId, envelope), ...(isTestAccount(context) && { test: true }) };
  },
});

const get = operation(GET_CONTRACT, {
  async send({ contractId }, { api }) {
    const reply = await api.prepare({ path: ['v1', 'envelopes', contractId, 'status'] });
    return contractOf(contractId, reply.read(ENVELOPE_STATE));
  },
});

const ERROR = z.looseObject({ code: z.string() });
const PARTICULARS = ['details', 'priceUsd', 'balanceUsd', 'topUpUrl'];

/** DOCUMENSO_UNAVAILABLE stays in doubt: it is safe to repeat under the same key, which is not to say undone. */
function classify(reply: ProviderReply, usual: Failure | undefined): Failure | undefined {
  const error = usual && ERROR.safeParse(reply.json).data;
  if (!usual || !error) return usual;
  const told = PARTICULARS.filter((name) => name in error).map((name) => `${name} ${JSON.stringify(error[name])}`);
  const message = `${usual.message} (${[error.code, ...told].join(', ')})`;
  const isUnfunded = usual.kind === 'rejected' && error.code === 'INSUFFICIENT_BALANCE';
  return isUnfunded ? { ...usual, code: error.code, message } : { ...usual, message };
}

const NAMING = z.object({ envelopeId: z.string().min(1).max(255) });
const DELIVERY = z.union([
  NAMING,
  z.object({ data: NAMING }).transform(({ data }) => data),
  z.object({ payload: NAMING }).transform(({ payload }) => payload),
]);

/** Verafirma does not publish how it signs deliveries, so nothing in one is believed. */
function readCallback({ rawBody }: Callback): CallbackReading {
  const delivery = DELIVERY.safeParse(parseProviderReply(rawBody.toString())).data;
  if (!delivery) return { kind: 'invalid', message: 'The callback names no envelopeId' };
  return { kind: 'hints', contractIds: [delivery.envelopeId] };
}

export const verafirmaConnector = defineSigningProvider<Settings>({
  name: 'verafirma',
  description: 'Sends PDFs for signature through Verafirma.',
  baseUrl: 'https://api.verafirma.com',
  settings: {
    resendWithinMs: {
      type: 'integer',
      minimum: 0,
      maximum: 86_400_000,
      description:
        'How long Verafirma is trusted to remember an idempotency key; with an API key, 0 (never resends) unless given',
    },
    payPerCall: PAY_PER_CALL_SETTING,
  },
  checkSettings: ({ payPerCall }) => (payPerCall ? payPerCallIssues(payPerCall) : []),
  credentialSchema,
  authorize,
  classify,
  readCallback,
  operations: [create, get],
});
