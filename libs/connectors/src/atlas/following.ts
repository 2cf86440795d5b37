import { z } from 'zod';
import { BY_LOOK_UP, Halt, operation, pageOf, type Context } from '../kit/index.js';
import {
  CANCEL_CONTRACT,
  DOWNLOAD_CONTRACT,
  GET_AUDIT_RECORD,
  GET_CONTRACT,
  ifCancelled,
  LIST_CONTRACTS,
  REMIND_SIGNER,
} from '../signing/index.js';
import { contractOf, ENVELOPE } from './envelope.js';
import { camelCased, OBJECT, text } from './replies.js';

const FILTERS: Record<string, string> = {
  draft: 'draft',
  sent: 'pending',
  completed: 'signed',
  declined: 'declined',
  cancelled: 'voided',
};
const MAX_REPLY_BYTES = 8 * 1024 * 1024;
const PAGE = z.union([z.array(ENVELOPE), z.object({ envelopes: z.array(ENVELOPE) }).transform((p) => p.envelopes)]);
const ONE = z.union([ENVELOPE, z.object({ envelope: ENVELOPE }).transform(({ envelope }) => envelope)]);
const AUDIT = z.object({ document_hash: text, events: z.array(z.object({ type: z.string(), at: text })) });

const pathOf = (contractId: string, ...rest: string[]) => ['api', 'envelope', contractId, ...rest];

/** An envelope carries its whole text and the images of its signatures. */
async function readEnvelope(contractId: string, { api }: Context) {
  return (await api.prepare({ path: pathOf(contractId), maxReplyBytes: MAX_REPLY_BYTES })).read(ONE);
}

export const FOLLOWING = [
  operation(GET_CONTRACT, {
    send: async ({ contractId }, context) => contractOf(contractId, await readEnvelope(contractId, context)),
  }),

  operation(LIST_CONTRACTS, {
    accepts: {
      status: { enum: Object.keys(FILTERS) },
      signerEmail: true,
      createdFrom: true,
      createdTo: true,
      limit: true,
      cursor: true,
    },
    async send(search, { api }) {
      const { size, offset, nextCursor } = pageOf(search);
      const { status, signerEmail, createdFrom: from, createdTo: to } = search;
      const query = { status: status && FILTERS[status], signer_email: signerEmail, from, to, limit: size, offset };
      const reply = await api.prepare({ path: ['api', 'envelopes'], query, maxReplyBytes: MAX_REPLY_BYTES });
      const contracts = reply.read(PAGE).map((envelope) => {
        const id = envelope.envelope_id ?? envelope.id;
        if (!id) throw Halt.notSent('Atlas listed an envelope without an id');
        return contractOf(id, envelope);
      });
      return { contracts, ...(contracts.length >= size && { nextCursor }) };
    },
  }),

  operation(REMIND_SIGNER, {
    async send({ contractId }, { api }) {
      await api.act({ path: pathOf(contractId, 'resend'), method: 'POST' });
      return { contractId };
    },
  }),

  operation(CANCEL_CONTRACT, {
    recovery: BY_LOOK_UP,
    lookUp: async ({ contractId }, context) =>
      ifCancelled(contractOf(contractId, await readEnvelope(contractId, context))),
    async send({ contractId }, { api }) {
      await api.act({ path: pathOf(contractId, 'void'), method: 'POST' });
      return { contractId, status: 'cancelled' as const, providerStatus: 'voided' };
    },
  }),

  operation(DOWNLOAD_CONTRACT, {
    async send({ contractId }, context) {
      const envelope = await readEnvelope(contractId, context);
      const signed = contractOf(contractId, envelope).status === 'completed';
      const source = signed ? { path: pathOf(contractId, 'pdf') } : envelope.pdf_url && { url: envelope.pdf_url };
      if (!source) throw Halt.rejected('PROVIDER_REJECTED', 'Atlas has no PDF of this contract until it is signed');
      return { contractId, signed, file: await context.call.files.save(await context.api.download(source)) };
    },
  }),

  operation(GET_AUDIT_RECORD, {
    async send({ contractId }, { api }) {
      const reply = await api.prepare({ path: pathOf(contractId, 'audit') });
      const { events, document_hash: hash } = reply.read(AUDIT);
      const providerDetails = camelCased({ ...reply.read(OBJECT), events: null, document_hash: null });
      return { contractId, events, documentSha256: hash?.replace(/^sha256:/, ''), providerDetails };
    },
  }),
];
