import { documentSigning } from '#catalog';
import { operation, type Context, type Typed } from '../kit/index.js';
import { SEND_CONTRACT, type DraftToSend } from '../signing/index.js';
import { BATCH, batchOf, contractFromReceipt, prefillNotes, RECEIPT, testMark } from './envelope.js';
import { inTurn, orderIssues, type Accepted } from './terms.js';

const SEND_CONTRACT_BATCH: Typed<DraftToSend, object> = documentSigning.sendContractBatch;

const labels = (description: string) => ({ type: 'array', maxItems: 500, items: { type: 'string' }, description });
/** This route has no `prefill_map`, and so no checkboxes. */
const TEXT_FIELDS = { additionalProperties: { type: 'string', maxLength: 10_000 } };
const SENDING: Accepted = {
  signers: true,
  fields: TEXT_FIELDS,
  subject: true,
  message: true,
  'providerOptions.requiredFields': labels('Labels that must be in fields, or nothing is sent'),
};

/** Atlas documents no idempotency key for this route, so these operations claim no recovery. */
function post(draft: DraftToSend, addressees: object, { api, call }: Context) {
  const json = {
    ...addressees,
    prefill: draft.fields,
    required_sender_fields: draft.providerOptions?.requiredFields,
    email_subject: draft.subject,
    email_body: draft.message,
    webhook_url: call.callbackUrl,
  };
  return api.act({ path: ['api', 'envelope', draft.contractId, 'send'], json });
}

function labelsIn({ fields, signers = [] }: DraftToSend): string[] {
  return [...new Set([fields, ...signers.map((signer) => signer.fields)].flatMap((set) => Object.keys(set ?? {})))];
}

export const DRAFTS = [
  operation(SEND_CONTRACT, {
    accepts: {
      ...SENDING,
      'signers.order': true,
      'signers.fields': TEXT_FIELDS,
      'signers.providerOptions.assignedFields': labels('The labels of the fields that this person completes'),
    },
    requires: ['signers'],
    refuse: ({ signers = [] }) => orderIssues(signers),
    async send(draft, context) {
      const signers = inTurn(draft.signers ?? []);
      const reply = await post(draft, { signers, sequential: signers.length > 1 || undefined }, context);
      const receipt = reply.read(RECEIPT.refine(({ sign_url, envelope_id }) => sign_url ?? envelope_id));
      return {
        ...contractFromReceipt(draft.contractId, receipt),
        ...prefillNotes(receipt, labelsIn(draft)),
        ...testMark(context.call),
      };
    },
  }),

  operation(SEND_CONTRACT_BATCH, {
    accepts: { ...SENDING, 'signers.fields': TEXT_FIELDS },
    async send(draft, context) {
      const signers = (draft.signers ?? []).map(({ email, name, fields }) => ({ email, name, prefill: fields }));
      const reply = (await post(draft, { signers, bulk: true }, context)).read(BATCH);
      return { ...batchOf(reply, labelsIn(draft), signers.length), ...testMark(context.call) };
    },
  }),
];
