import type { CapabilityDefinition } from '../../capability.js';
import {
  closed,
  fileId,
  list,
  open,
  page,
  PAGE_PARAMETERS,
  PROVIDER_OPTIONS as providerOptions,
  READ,
  RESULT_NOTES,
  STORED_FILE,
  string,
  text,
} from '../schema-parts.js';
import { DOCUMENT, FIELDS, METADATA, TEMPLATE_ID as templateId } from './parts.js';

const FIELD = open(
  {
    name: string('Its key in fields'),
    type: string("In the provider's words, such as text, date or checkbox"),
    options: list({ type: 'string' }, 'The values to choose from'),
  },
  ['name'],
);

const TEMPLATE = open(
  {
    templateId: string("The template's id at the provider"),
    name: { type: 'string' },
    roles: list({ type: 'string' }, 'The roles that signers take'),
    fields: list(FIELD, 'What can be filled in'),
    createdAt: string('ISO 8601'),
    metadata: { type: 'object' },
    ...RESULT_NOTES,
  },
  ['templateId'],
);

const name = text("The template's name");

export const listTemplates: CapabilityDefinition = {
  id: 'document-signing.list.templates',
  version: '1.0.0',
  description: 'List the templates that contracts can be made from, a page at a time',
  parameters: closed({ ...PAGE_PARAMETERS, providerOptions }),
  returns: page('templates', TEMPLATE),
  ...READ,
};

export const getTemplate: CapabilityDefinition = {
  id: 'document-signing.get.template',
  version: '1.0.0',
  description: "Read a template's roles and fields",
  parameters: closed({ templateId, providerOptions }, ['templateId']),
  returns: TEMPLATE,
  ...READ,
};

export const createTemplate: CapabilityDefinition = {
  id: 'document-signing.create.template',
  version: '1.0.0',
  description: 'Make a template from an uploaded file',
  parameters: closed(
    { name, fileId: fileId('Uploaded with POST /agent/v1/files'), metadata: METADATA, providerOptions },
    ['name', 'fileId'],
  ),
  returns: TEMPLATE,
  riskMetadata: {
    reversibility: 0.9,
    visibility: 'internal',
    description: 'No one is contacted, and it can be deleted',
  },
};

export const updateTemplate: CapabilityDefinition = {
  id: 'document-signing.update.template',
  version: '1.0.0',
  description: 'Change a template; what is left out stays as it is',
  parameters: {
    ...closed({ templateId, name, metadata: METADATA, providerOptions }, ['templateId']),
    minProperties: 2,
  },
  returns: TEMPLATE,
  riskMetadata: {
    reversibility: 0.6,
    visibility: 'internal',
    description: 'It can be changed back, but contracts made meanwhile keep the change',
  },
};

export const deleteTemplate: CapabilityDefinition = {
  id: 'document-signing.delete.template',
  version: '1.0.0',
  description: 'Delete a template',
  parameters: closed({ templateId, providerOptions }, ['templateId']),
  returns: open({ templateId: { type: 'string' }, ...RESULT_NOTES }, ['templateId']),
  riskMetadata: { reversibility: 0.1, visibility: 'internal', description: 'A deleted template cannot be restored' },
};

export const fillForm: CapabilityDefinition = {
  id: 'document-signing.fill.form',
  version: '1.0.0',
  description: "Fill in a document's fields and get the PDF; no one is asked to sign",
  parameters: closed(
    { document: DOCUMENT, fields: FIELDS, title: text("The form's name"), metadata: METADATA, providerOptions },
    ['document', 'fields'],
  ),
  returns: open(
    {
      file: STORED_FILE,
      formId: string("The filled form's id, where the provider keeps it"),
      unmatchedFields: list({ type: 'string' }, 'Names in fields that the document lacks; their values were not used'),
      ...RESULT_NOTES,
    },
    ['file'],
  ),
  riskMetadata: { reversibility: 0.9, visibility: 'internal', description: 'No one is contacted or bound' },
};
