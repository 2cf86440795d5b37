import { z } from 'zod';
import type { Issue } from '#json';
import { Halt, operation, type ProviderApi } from '../kit/index.js';
import { CREATE_CONTRACT, resolveDocument, SEND_CONTRACT, type Contract, type NewContract } from '../signing/index.js';
import type { DocusignContext, DocusignSettings } from './authorization.js';
import { defineEnvelope } from './envelope-definition.js';
import {
  contractOf,
  envelopeShape,
  findByTransaction,
  isDraft,
  readEnvelope,
  RECOVERY,
  statusOf,
  withSigningUrls,
  type Envelope,
} from './envelopes.js';

const SHORT = { maxLength: 100 };
export const RETURN_URL = {
  'providerOptions.returnUrl': {
    type: 'string',
    format: 'uri',
    maxLength: 470,
    description: 'Where an embedded signer goes afterwards',
  },
};

const progressShape = z.object({ envelopeId: z.string().optional(), unmatchedFields: z.array(z.string()) });

export const createContract = operation(CREATE_CONTRACT, {
  accepts: {
    ...RETURN_URL,
    'document.templateId': true,
    'document.fileId': true,
    'document.text': true,
    title: SHORT,
    subject: SHORT,
    message: true,
    draft: true,
    fields: true,
    embedded: true,
    expiresInDays: true,
    remindAfterDays: true,
    metadata: { additionalProperties: { type: 'string', ...SHORT } },
    'signers.name': SHORT,
    'signers.role': true,
    'signers.action': { enum: ['sign', 'copy'] },
    'signers.order': true,
    'signers.fields': true,
    'signers.accessCode': { maxLength: 50 },
  },
  refuse(terms, settings: DocusignSettings) {
    const issues: Issue[] = [];
    const refuse = (field: string, message: string) => issues.push({ field: `parameters.${field}`, message });
    if (Boolean(terms.embedded && !terms.draft) !== (terms.providerOptions?.returnUrl !== undefined)) {
      refuse('providerOptions.returnUrl', 'Give it exactly when an embedded contract is sent at once');
    }
    if (resolveDocument(terms.document, settings).kind === 'template') {
      if (terms.title && terms.subject)
        refuse('title', 'An envelope from a template is named by its subject; give one');
      return issues;
    }
    const holders = [
      ['fields', terms.fields] as const,
      ...terms.signers.map(({ fields }, index) => [`signers[${index}].fields`, fields] as const),
    ];
    for (const [field, values = {}] of holders) {
      if (Object.keys(values).length > 0) refuse(field, 'DocuSign fills in only the fields of a template');
    }
    return issues;
  },
  recovery: RECOVERY,
  // A draft comes first: a repeated transactionId may make a second envelope, and a second draft harms no one.
  async send(terms, context) {
    const { api } = context;
    const earlier = context.call.progress.saved && (await earlierEnvelope(context));
    const { envelope, unmatchedFields } = earlier
      ? { envelope: earlier, unmatchedFields: savedBy(context).unmatchedFields }
      : await createDraft(terms, context);
    await api.record({ envelopeId: envelope.envelopeId, unmatchedFields });
    if (terms.draft || wasSent(envelope)) return resultOf(terms, envelope, unmatchedFields, api);
    await api.act({ method: 'PUT', path: ['envelopes', envelope.envelopeId], json: { status: 'sent' } });
    return resultOf(terms, await sentEnvelope(api, envelope.envelopeId, terms.embedded), unmatchedFields, api);
  },
  async lookUp(terms, context) {
    const envelope = await earlierEnvelope(context);
    if (!envelope || (!terms.draft && !wasSent(envelope))) return undefined;
    return resultOf(terms, envelope, savedBy(context).unmatchedFields, context.api);
  },
});

export const sendContract = operation(SEND_CONTRACT, {
  accepts: { subject: SHORT, message: true },
  recovery: RECOVERY,
  async send({ contractId, subject, message }, { api }) {
    const envelope = await readEnvelope(api, contractId);
    if (!isDraft(envelope))
      throw Halt.rejected('PROVIDER_REJECTED', `Only a draft can be sent, and this is ${envelope.status}`);
    await api.act({
      method: 'PUT',
      path: ['envelopes', contractId],
      json: { status: 'sent', emailSubject: subject, emailBlurb: message },
    });
    return { contractId, ...statusOf('sent') };
  },
  async lookUp({ contractId }, { api }) {
    const envelope = await readEnvelope(api, contractId);
    return wasSent(envelope) ? contractOf(envelope) : undefined;
  },
});

/** Halts where the status does not tell: a draft can be deleted too. */
function wasSent(envelope: Envelope): boolean {
  if (envelope.status.toLowerCase() === 'deleted' || statusOf(envelope.status).status === 'unknown') {
    throw Halt.notSent(`The envelope is ${envelope.status}, which does not tell whether it was sent`);
  }
  return !isDraft(envelope);
}

function savedBy({ call }: DocusignContext) {
  return progressShape.parse(call.progress.saved ?? { unmatchedFields: [] });
}

/** The recorded id is exact; the search may lag, and forgets after seven days. */
function earlierEnvelope(context: DocusignContext): Promise<Envelope | undefined> {
  const { envelopeId } = savedBy(context);
  return envelopeId ? readEnvelope(context.api, envelopeId) : findByTransaction(context.api, context.call.iecId);
}

async function createDraft(terms: NewContract, context: DocusignContext) {
  const { json, unmatchedFields } = await defineEnvelope(terms, context);
  await context.api.record({ unmatchedFields });
  const query = {
    merge_roles_on_draft: true,
    change_routing_order: terms.signers.some(({ order }) => order !== undefined),
  };
  const envelope = (await context.api.prepare({ path: ['envelopes'], query, json })).read(envelopeShape);
  return { envelope, unmatchedFields };
}

/** Only embedded signing needs the recipients, so other sends spend none of the polling limit. */
async function sentEnvelope(api: ProviderApi, envelopeId: string, embedded = false): Promise<Envelope> {
  try {
    if (embedded) return await readEnvelope(api, envelopeId);
  } catch (error) {
    if (!(error instanceof Halt)) throw error;
  }
  return envelopeShape.parse({ envelopeId, status: 'sent' });
}

async function resultOf(
  terms: NewContract,
  envelope: Envelope,
  unmatchedFields: string[],
  api: ProviderApi,
): Promise<Contract> {
  const contract = await withSigningUrls(api, envelope, terms.providerOptions?.returnUrl);
  if (terms.embedded && !contract.signingUrl) {
    (contract.warnings ??= []).push('For a signing link, get the sent contract with providerOptions.returnUrl');
  }
  return { ...contract, ...(unmatchedFields.length > 0 && { unmatchedFields }) };
}
