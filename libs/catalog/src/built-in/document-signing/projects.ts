import type { CapabilityDefinition } from '../../capability.js';
import {
  closed,
  open,
  page,
  PAGE_PARAMETERS,
  PROVIDER_OPTIONS as providerOptions,
  READ,
  RESULT_NOTES,
  string,
  text,
} from '../schema-parts.js';

const PROJECT = open(
  {
    projectId: string("The project's id at the provider"),
    name: { type: 'string' },
    isDefault: { type: 'boolean', description: 'Whether the provider made it with the account' },
    createdAt: string('ISO 8601'),
    settings: { type: 'object', description: "In the provider's words" },
    ...RESULT_NOTES,
  },
  ['projectId'],
);

export const createProject: CapabilityDefinition = {
  id: 'document-signing.create.project',
  version: '1.0.0',
  description: 'Make a project, which groups contracts under one branding and one way of signing',
  parameters: closed({ name: text("The project's name"), providerOptions }, ['name']),
  returns: PROJECT,
  riskMetadata: { reversibility: 0.8, visibility: 'internal', description: 'No one is contacted or bound' },
};

export const listProjects: CapabilityDefinition = {
  id: 'document-signing.list.projects',
  version: '1.0.0',
  description: 'List the projects that group contracts, a page at a time',
  parameters: closed({ search: text('Only those with this in their name'), ...PAGE_PARAMETERS, providerOptions }),
  returns: page('projects', PROJECT),
  ...READ,
};

export const getProject: CapabilityDefinition = {
  id: 'document-signing.get.project',
  version: '1.0.0',
  description: "Read a project's settings",
  parameters: closed({ projectId: text("The binding's own project unless given"), providerOptions }),
  returns: PROJECT,
  ...READ,
};
