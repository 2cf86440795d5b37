import { documentSigning } from '#catalog';
import type { Issue } from '#json';
import { operation, type Context, type Operation, type Typed } from '../kit/index.js';
import {
  CREATE_CONTRACT,
  CREATE_CONTRACT_BATCH,
  resolveDocument,
  type ContractTerms,
  type NewContract,
} from '../signing/index.js';
import { BATCH, batchOf, contractFromReceipt, NEW_ENVELOPE, prefillNotes, testMark } from './envelope.js';
import { camelCased } from './replies.js';
import { envelopeBody, inTurn, issueIf, orderIssues, recovery, TERMS, type AtlasSettings } from './terms.js';

type AtlasContext = Context<AtlasSettings>;

const DETECT_FIELDS: Typed<Omit<ContractTerms, 'signers'>, object> = documentSigning.detectFields;
const CODES = ['accessCode', 'oneTimeCode', 'phone'] as const;
const NAMELESS = "Atlas takes a sole signer's address only, so the name was not passed on";
const UNADDRESSED = 'Atlas keeps no signers with a draft; give them again when sending it, within 24 hours';

const post = ({ api }: AtlasContext, json: object) =>
  api.act({ path: ['api', 'envelope'], json, idempotencyHeader: 'Idempotency-Key' });

function refuse(terms: NewContract, settings: AtlasSettings): Issue[] {
  const { signers, draft, providerOptions } = terms;
  const isText = resolveDocument(terms.document, settings).kind === 'text';
  const isShared = signers.length > 1;
  return [
    ...orderIssues(signers),
    ...issueIf(isText && isShared, 'signers', 'Atlas sends text to one signer only; use a file or a template'),
    ...issueIf(!isText && providerOptions?.baseText, 'providerOptions.baseText', 'Goes only with document.text'),
    ...issueIf(draft && terms.expiresInDays, 'expiresInDays', 'A draft at Atlas always expires in 24 hours'),
    ...issueIf(draft && terms.embedded, 'embedded', 'Atlas cannot embed a draft'),
    ...signers.flatMap((signer, index) => [
      ...CODES.flatMap((name) =>
        issueIf(
          signer[name] && (isShared || draft),
          `signers[${index}].${name}`,
          'Atlas takes this only for a sole signer, and not with a draft',
        ),
      ),
      ...issueIf(signer.oneTimeCode === 'sms' && !signer.phone, `signers[${index}].phone`, 'Required for sms codes'),
    ]),
  ];
}

function addressees({ signers, draft }: NewContract) {
  const [sole] = signers;
  if (draft || !sole) return {};
  if (signers.length > 1) return { sequential: true, signers: inTurn(signers) };
  return {
    signer_email: sole.email,
    signer_phone: sole.phone,
    access_code: sole.accessCode,
    ...(sole.oneTimeCode && { require_otp: true, otp_channel: sole.oneTimeCode }),
  };
}

export const CREATING: Operation<AtlasSettings>[] = [
  operation(CREATE_CONTRACT, {
    accepts: {
      ...TERMS,
      'document.text': true,
      draft: true,
      embedded: true,
      'signers.order': true,
      'signers.accessCode': true,
      'signers.oneTimeCode': true,
      'signers.phone': true,
      'providerOptions.baseText': {
        type: 'string',
        minLength: 1,
        maxLength: 500_000,
        description: 'An earlier wording; the signer sees how document.text differs from it',
      },
    },
    refuse,
    recovery,
    async send(terms, context: AtlasContext) {
      const body = await envelopeBody(terms, context);
      const receipt = (await post(context, { ...body, ...addressees(terms) })).read(NEW_ENVELOPE);
      const unnamed = terms.signers.length === 1 ? [NAMELESS] : [];
      return {
        ...contractFromReceipt(receipt.envelope_id, receipt),
        ...(terms.draft && { status: 'draft' as const }),
        ...prefillNotes(receipt, Object.keys(body.prefill ?? {}), terms.draft ? [UNADDRESSED] : unnamed),
        ...testMark(context.call),
      };
    },
  }),

  operation(CREATE_CONTRACT_BATCH, {
    accepts: TERMS,
    recovery,
    async send(terms, context: AtlasContext) {
      const body = await envelopeBody(terms, context);
      const signers = terms.signers.map(({ email, name }) => ({ email, name }));
      const reply = (await post(context, { ...body, signers })).read(BATCH);
      return { ...batchOf(reply, Object.keys(body.prefill ?? {}), signers.length), ...testMark(context.call) };
    },
  }),

  operation(DETECT_FIELDS, {
    accepts: { 'document.templateId': true, 'document.fileId': true },
    recovery,
    async send(terms, context: AtlasContext) {
      const receipt = (await post(context, await envelopeBody(terms, context))).read(NEW_ENVELOPE);
      const { envelope_id: contractId, detected_fields: fields = [], field_prompt, review_url } = receipt;
      return { ...camelCased({ ...field_prompt, contractId, fields, review_url }), ...testMark(context.call) };
    },
  }),
];
