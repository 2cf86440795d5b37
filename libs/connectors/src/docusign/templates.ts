import { z } from 'zod';
import { operation, pageOf, type ProviderApi } from '../kit/index.js';
import {
  CREATE_TEMPLATE,
  DOCX,
  GET_TEMPLATE,
  LIST_TEMPLATES,
  PDF,
  templateIdAt,
  UPDATE_TEMPLATE,
  type Template,
} from '../signing/index.js';
import type { DocusignContext } from './authorization.js';
import { many, text } from './envelopes.js';

const FILLABLE_TABS = [
  'textTabs',
  'numberTabs',
  'dateTabs',
  'emailTabs',
  'ssnTabs',
  'zipTabs',
  'noteTabs',
  'listTabs',
  'checkboxTabs',
];

const tabList = many(z.object({ tabLabel: text })).catch([]);
const roleShape = z.object({ roleName: text, tabs: z.record(z.string(), tabList).nullish() });
const templateShape = z.object({ templateId: z.string().min(1), name: text, created: text });

export type Role = { name: string; signs: boolean; tabs: { kind: string; label: string }[] };

export async function readRoles(api: ProviderApi, id: string): Promise<Role[]> {
  const reply = await api.prepare({ path: ['templates', id, 'recipients'], query: { include_tabs: true } });
  const { signers, carbonCopies } = reply.read(z.object({ signers: many(roleShape), carbonCopies: many(roleShape) }));
  return [...signers, ...carbonCopies].flatMap(({ roleName, tabs }, index) => {
    const fillable = FILLABLE_TABS.flatMap((kind) =>
      (tabs?.[kind] ?? []).flatMap(({ tabLabel }) => (tabLabel ? { kind, label: tabLabel } : [])),
    );
    return roleName ? { name: roleName, signs: index < signers.length, tabs: fillable } : [];
  });
}

export function documentOf(name: string, fileExtension: string, bytes: Uint8Array) {
  return { documentId: '1', name, fileExtension, documentBase64: Buffer.from(bytes).toString('base64') };
}

export async function storedDocument(api: ProviderApi, name: string, fileId: string) {
  const { contentType, bytes } = await api.file(fileId, [PDF, DOCX]);
  return documentOf(name, contentType === PDF ? 'pdf' : 'docx', bytes);
}

function summaryOf({ templateId, name, created }: z.infer<typeof templateShape>): Template {
  return { templateId, name, createdAt: created };
}

export const listTemplates = operation(LIST_TEMPLATES, {
  accepts: { limit: true, cursor: true },
  async send(search, { api }) {
    const page = pageOf(search);
    const reply = await api.prepare({ path: ['templates'], query: { count: page.size, start_position: page.offset } });
    const { envelopeTemplates, totalSetSize } = reply.read(
      z.object({ envelopeTemplates: many(templateShape), totalSetSize: text }),
    );
    return {
      templates: envelopeTemplates.map(summaryOf),
      nextCursor: page.offset + page.size < Number(totalSetSize) ? page.nextCursor : undefined,
    };
  },
});

export const getTemplate = operation(GET_TEMPLATE, {
  async send({ templateId }, { api, settings }: DocusignContext) {
    const id = templateIdAt('DocuSign', templateId, settings);
    const template = (await api.prepare({ path: ['templates', id] })).read(templateShape);
    const roles = await readRoles(api, id);
    const fields = roles.flatMap(({ tabs }) =>
      tabs.map(({ kind, label }) => ({ name: label, type: kind.replace('Tabs', '') })),
    );
    return { ...summaryOf(template), roles: roles.map(({ name }) => name), fields };
  },
});

export const createTemplate = operation(CREATE_TEMPLATE, {
  accepts: {
    'providerOptions.roles': {
      type: 'array',
      minItems: 1,
      maxItems: 100,
      uniqueItems: true,
      items: { type: 'string', minLength: 1 },
      description: 'The roles that sign; one, Signer, unless given',
    },
  },
  async send({ name, fileId, providerOptions }, { api }) {
    const roles = (providerOptions?.roles ?? ['Signer']) as string[];
    const signers = roles.map((roleName, index) => ({ roleName, recipientId: String(index + 1) }));
    const json = { name, documents: [await storedDocument(api, name, fileId)], recipients: { signers } };
    return { ...summaryOf((await api.act({ path: ['templates'], json })).read(templateShape)), roles };
  },
});

export const updateTemplate = operation(UPDATE_TEMPLATE, {
  accepts: { name: true },
  requires: ['name'],
  async send({ templateId, name }, { api, settings }: DocusignContext) {
    const id = templateIdAt('DocuSign', templateId, settings);
    await api.act({ method: 'PUT', path: ['templates', id], json: { name } });
    return { templateId: id, name };
  },
});
