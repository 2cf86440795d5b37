import type { Issue, JsonObject } from '#json';
import { Halt, operation, type Context, type Operation } from '../kit/index.js';
import {
  CREATE_CONTRACT,
  FILL_FORM,
  resolveDocument,
  type Contract,
  type FilledForm,
  type NewContract,
  type SigningSettings,
  type Template,
} from '../signing/index.js';
import { isSandbox } from './account.js';
import { contractOf, oneRequest, orHalt, REFERENCE_KEY, requestPage, type ParaphRequest } from './replies.js';
import { inputsOf, signersByRole } from './request-content.js';
import { changeOf, metadataIssues, oneTemplate, PLACEMENTS, uploadOf } from './templates.js';

/** A contract, or a form, which has no signers. */
type Terms = Omit<NewContract, 'signers'> & Partial<Pick<NewContract, 'signers'>>;
type ParaphContext = Context<SigningSettings>;

/** Paraph keeps a key for 24 hours. */
const RECOVERY = { resendWithinMs: 23 * 3_600_000, lookUpSettlesInMs: 300_000 };
const ACCEPTS: Record<string, true | JsonObject> = {
  'document.templateId': true,
  'document.fileId': true,
  title: true,
  fields: true,
  // The tenth is our reference.
  metadata: { maxProperties: 9 },
};

function refuse(terms: Terms, settings: SigningSettings): Issue[] {
  const issues = metadataIssues(terms);
  if (terms.metadata?.[REFERENCE_KEY] !== undefined) {
    issues.push({ field: `parameters.metadata.${REFERENCE_KEY}`, message: 'This key is reserved' });
  }
  const isFile = resolveDocument(terms.document, settings).kind === 'file';
  if (terms.signers && isFile !== (terms.providerOptions?.signaturePlacements !== undefined)) {
    const message = isFile ? 'Paraph needs these to send a PDF' : 'A template has its own; leave it out';
    issues.push({ field: 'parameters.providerOptions.signaturePlacements', message });
  }
  return issues;
}

/** Paraph fills only templates, so a PDF becomes one for as long as the request takes. */
async function templateFor(terms: Terms, { api, call, settings }: ParaphContext) {
  const source = resolveDocument(terms.document, settings);
  if (source.kind === 'text') throw Halt.rejected('PARAMETER_REFUSED', 'parameters.document: Paraph takes no text');
  const read = async (id: string): Promise<Template> =>
    (await api.prepare({ path: ['templates', id] })).read(oneTemplate);
  if (source.kind === 'template') return { template: await read(source.id), roles: source.roles };

  let uploadId = call.progress.saved?.uploadId;
  if (typeof uploadId !== 'string') {
    const upload = await uploadOf(api, terms.title ?? 'Document', source.fileId);
    uploadId = (await api.prepare(upload)).read(oneTemplate).templateId;
    await api.record({ uploadId });
  }
  if (!terms.signers) return { template: await read(uploadId), roles: [], uploadId };
  const placed = await api.prepare(changeOf(uploadId, { providerOptions: terms.providerOptions }));
  return { template: placed.read(oneTemplate), roles: [], uploadId };
}

async function discardUpload(uploadId: unknown, { api }: ParaphContext): Promise<string[]> {
  if (typeof uploadId !== 'string') return [];
  const reply = await orHalt(api.prepare({ method: 'DELETE', path: ['templates', uploadId], tolerate: [404] }));
  return reply instanceof Halt ? [`The PDF is still at Paraph as the template ${uploadId}`] : [];
}

type Made = { request: ParaphRequest; filled: string[]; uploadId: unknown };

async function makeRequest(terms: Terms, context: ParaphContext): Promise<Made> {
  const { template, roles, uploadId } = await templateFor(terms, context);
  try {
    const json = {
      template_id: template.templateId,
      fields: inputsOf(terms.fields ?? {}, template),
      signers: terms.signers && signersByRole(terms.signers, template, roles),
      title: terms.title,
      message: terms.message,
      metadata: { ...terms.metadata, [REFERENCE_KEY]: context.call.iecId },
      allow_typed_signature: terms.providerOptions?.allowTypedSignature,
    };
    const reply = await context.api.act({ path: ['requests'], json, idempotencyHeader: 'Idempotency-Key' });
    return { request: reply.read(oneRequest), filled: Object.keys(json.fields), uploadId };
  } catch (error) {
    // After any other failure, the next attempt needs the same template to send the same body.
    if (error instanceof Halt && error.failure.kind === 'rejected') await discardUpload(uploadId, context);
    throw error;
  }
}

async function findRequest({ api, call }: ParaphContext): Promise<Made | undefined> {
  const query = { metadata_key: REFERENCE_KEY, metadata_value: call.iecId };
  const [found] = (await api.prepare({ path: ['requests'], query })).read(requestPage).requests ?? [];
  if (!found) return undefined;
  const request = (await api.prepare({ path: ['requests', found.id] })).read(oneRequest);
  if (request.metadata?.[REFERENCE_KEY] !== call.iecId) throw Halt.notSent('Paraph did not filter by our reference');
  return { request, filled: Object.keys(request.inputs ?? {}), uploadId: call.progress.saved?.uploadId };
}

async function finish({ filled, uploadId }: Made, { fields = {} }: Terms, context: ParaphContext) {
  return {
    unmatchedFields: Object.keys(fields).filter((name) => !filled.includes(name)),
    warnings: await discardUpload(uploadId, context),
    test: await isSandbox(context.api),
  };
}

async function sentContract(made: Made, terms: Terms, context: ParaphContext): Promise<Contract> {
  const contract = contractOf(made.request);
  const notes = await finish(made, terms, context);
  const warnings = [
    ...(contract.status === 'failed' ? ['Paraph recorded the request, but reports that it failed'] : []),
    ...(contract.warnings ?? []),
    ...notes.warnings,
    "Paraph takes no signers' names; a name appears only where it is also given in fields",
  ];
  return { ...contract, ...notes, warnings };
}

async function filledForm(made: Made, terms: Terms, context: ParaphContext): Promise<FilledForm> {
  const formId = made.request.id;
  const file = await context.call.files.save(await context.api.download({ path: ['requests', formId, 'download'] }));
  return { formId, file, ...(await finish(made, terms, context)) };
}

function recoverably<Result>(resultOf: (made: Made, terms: Terms, context: ParaphContext) => Promise<Result>) {
  return {
    refuse,
    recovery: RECOVERY,
    send: async (terms: Terms, context: ParaphContext) => resultOf(await makeRequest(terms, context), terms, context),
    async lookUp(this: void, terms: Terms, context: ParaphContext) {
      const made = await findRequest(context);
      return made && resultOf(made, terms, context);
    },
  };
}

export const CREATE_OPERATIONS: Operation<SigningSettings>[] = [
  operation(CREATE_CONTRACT, {
    accepts: {
      ...ACCEPTS,
      message: { maxLength: 1024 },
      'signers.email': { maxLength: 254 },
      'signers.role': { maxLength: 128 },
      'signers.action': { enum: ['sign'] },
      'signers.order': { maximum: 1, description: 'Everyone is invited at once' },
      'signers.providerOptions.signatureImageUrl': {
        type: 'string',
        pattern: '^https://',
        maxLength: 2048,
        description: 'A PNG of a signature that this person already gave. They count as signed, and get no e-mail',
      },
      'providerOptions.allowTypedSignature': { type: 'boolean', description: 'False makes signers draw or upload' },
      'providerOptions.signaturePlacements': PLACEMENTS,
    },
    ...recoverably(sentContract),
  }),
  operation(FILL_FORM, { accepts: ACCEPTS, ...recoverably(filledForm) }),
];
