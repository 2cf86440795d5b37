import type { CapabilityDefinition } from '../capability.js';
import { NOT_BLANK } from '../schema/pattern.js';

export const createTicket: CapabilityDefinition = {
  id: 'project-management.create.ticket',
  version: '1.0.0',
  description: "Open a ticket in the organization's issue tracker",
  parameters: {
    type: 'object',
    required: ['title'],
    additionalProperties: false,
    properties: {
      title: { type: 'string', pattern: NOT_BLANK, description: 'The work, in one line' },
      description: { type: 'string', description: 'What someone needs to know to do the work' },
      priority: { type: 'string', enum: ['low', 'medium', 'high', 'urgent'], description: 'How pressing it is' },
      labels: { type: 'array', items: { type: 'string' }, description: 'Names of the labels to attach' },
      assignee: { type: 'string', description: 'Who should do it, as the tracker knows them' },
      dueDate: { type: 'string', format: 'date', description: 'The day it is due, as YYYY-MM-DD' },
    },
  },
  returns: {
    type: 'object',
    properties: {
      ticketId: { type: 'string', description: "The ticket's id in the tracker" },
      url: { type: 'string', description: "The ticket's page" },
      status: { type: 'string', description: 'The status in which the ticket starts' },
    },
  },
  riskMetadata: {
    reversibility: 0.9,
    visibility: 'internal',
    description: 'Only colleagues see a ticket, and it can be closed or deleted',
  },
};
