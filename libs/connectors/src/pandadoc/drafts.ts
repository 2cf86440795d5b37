import { Halt, type Context } from '../kit/index.js';
import {
  DOCX,
  PDF,
  resolveDocument,
  titleOf,
  type ContractTerms,
  type Fields,
  type Signer,
  type SigningSettings,
} from '../signing/index.js';
import { documentShape, findByReference, readProcessed, REFERENCE, v1, type Document } from './documents.js';
import { readTemplate, uploadOf } from './templates.js';

type DraftOptions = { folderId?: string; tags?: string[]; parseFormFields?: boolean };

export const DRAFT_PARAMETERS = {
  'document.templateId': true,
  'document.fileId': true,
  title: true,
  metadata: true,
  'providerOptions.folderId': { type: 'string', minLength: 1, description: 'The folder that keeps the document' },
  'providerOptions.tags': { type: 'array', maxItems: 50, items: { type: 'string', minLength: 1 } },
  'providerOptions.parseFormFields': { type: 'boolean', description: "Reads a PDF's form fields, not its field tags" },
} as const;

/** This intent's document, made unless an earlier attempt made it. */
export async function ensureDocument(terms: ContractTerms, context: Context<SigningSettings>): Promise<Document> {
  const { api, call } = context;
  const { saved } = call.progress;
  if (typeof saved?.documentId === 'string') return readProcessed(api, saved.documentId);
  const documentId = (saved && (await findByReference(api, call.iecId))) ?? (await createDraft(terms, context));
  await api.record({ documentId });
  return readProcessed(api, documentId);
}

export function requestedFields({
  fields,
  signers,
}: Pick<ContractTerms, 'fields' | 'signers'>): [string, Fields[string]][] {
  return [fields, ...signers.map((signer) => signer.fields)].flatMap((values) => Object.entries(values ?? {}));
}

/** PandaDoc drops unknown names without a word, so they are found by comparing. */
export function unmatchedFields(terms: ContractTerms, { fields, tokens }: Document): string[] | undefined {
  const known = new Set([
    ...fields.flatMap((field) => [field.merge_field, field.field_id, field.name]),
    ...tokens.map(({ name }) => name),
  ]);
  const unmatched = requestedFields(terms).flatMap(([name]) => (known.has(name) ? [] : name));
  return unmatched.length > 0 ? unmatched : undefined;
}

async function createDraft(terms: ContractTerms, { api, call, settings }: Context<SigningSettings>): Promise<string> {
  const source = resolveDocument(terms.document, settings);
  if (source.kind === 'text') throw Halt.rejected('PARAMETER_REFUSED', 'parameters.document.text is not supported');
  const template = source.kind === 'template' ? await readTemplate(api, source.id) : undefined;
  const boundRoles = source.kind === 'template' && source.roles.length > 0 ? source.roles : undefined;
  const signers = withRoles(terms.signers, boundRoles ?? template?.roles.map(({ name }) => name));
  const variables = new Set(template?.tokens.map(({ name }) => name));
  const values = requestedFields(terms);
  const roleOf = (name: string) => signers.find(({ fields = {} }) => Object.hasOwn(fields, name))?.role;
  const isOrdered = signers.some(({ order }) => order !== undefined);
  const options = (terms.providerOptions ?? {}) as DraftOptions;
  const content = {
    name: titleOf(terms),
    recipients: signers.map((signer) => recipientOf(signer, isOrdered)),
    tokens: values.filter(([name]) => variables.has(name)).map(([name, value]) => ({ name, value: String(value) })),
    fields: Object.fromEntries(values.map(([name, value]) => [name, { value, role: roleOf(name) }])),
    metadata: { ...terms.metadata, [REFERENCE]: call.iecId },
    folder_uuid: options.folderId,
    tags: options.tags,
  };
  const body =
    source.kind === 'template'
      ? { json: { ...content, template_uuid: source.id } }
      : uploadOf(await api.file(source.fileId, [PDF, DOCX]), {
          ...content,
          parse_form_fields: options.parseFormFields,
        });
  await api.record({ creating: true });
  return (await api.prepare({ path: v1('documents'), ...body })).read(documentShape).id;
}

/** A recipient without a role only gets a copy. A file has no list of roles. */
function withRoles(signers: Signer[], roles: string[] | undefined): Signer[] {
  const free = roles?.filter((role) => !signers.some((signer) => signer.role === role));
  return signers.map((signer, index) => {
    if (signer.role !== undefined || signer.action === 'copy') return signer;
    const role = free ? free.shift() : `signer${index + 1}`;
    if (role !== undefined) return { ...signer, role };
    throw Halt.rejected('PARAMETER_REFUSED', `parameters.signers[${index}].role: The template has no role left`);
  });
}

function recipientOf(signer: Signer, isOrdered: boolean) {
  const [first_name, ...rest] = signer.name.trim().split(/\s+/);
  const check =
    (signer.accessCode && { passcode_verification: { passcode: signer.accessCode } }) ||
    (signer.oneTimeCode === 'sms' && { phone_verification: { phone_number: signer.phone } }) ||
    (signer.oneTimeCode === 'email' && { email_otp_verification: { email: signer.email } });
  return {
    email: signer.email,
    first_name,
    last_name: rest.join(' ') || undefined,
    role: signer.role,
    signing_order: isOrdered ? (signer.order ?? 1) : undefined,
    ...(check && {
      verification_settings: { verification_place: signer.accessCode ? 'before_open' : 'before_sign', ...check },
    }),
  };
}
