import type { CapabilityDefinition } from '../capability.js';
import { NOT_BLANK } from '../schema/pattern.js';
import { choice, closed, list, open, READ, RESULT_NOTES, string, text } from './schema-parts.js';

const TICKET_ID = text("The ticket's id, as create.ticket gave it");
const TICKET_STATE = {
  ticketId: string("The ticket's id in the tracker"),
  url: string("The ticket's page"),
  status: choice(['open', 'in_progress', 'done', 'cancelled', 'unknown'], 'Where the ticket stands'),
  providerStatus: string("The tracker's own name for the status"),
  ...RESULT_NOTES,
};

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
  returns: open(TICKET_STATE),
  riskMetadata: {
    reversibility: 0.9,
    visibility: 'internal',
    description: 'Only colleagues see a ticket, and it can be closed or deleted',
  },
};

export const getTicket: CapabilityDefinition = {
  id: 'project-management.get.ticket',
  version: '1.0.0',
  description: 'Read a ticket and its status',
  parameters: closed({ ticketId: TICKET_ID }, ['ticketId']),
  returns: open(
    {
      ...TICKET_STATE,
      title: string('The work, in one line'),
      description: string('As anyone with access to the tracker may have written it'),
      labels: list({ type: 'string' }, 'Names of its labels'),
      assignee: string('Who should do it, as the tracker knows them'),
      dueDate: string('The day it is due, as YYYY-MM-DD'),
    },
    ['ticketId', 'status', 'title'],
  ),
  ...READ,
};

export const commentTicket: CapabilityDefinition = {
  id: 'project-management.comment.ticket',
  version: '1.0.0',
  description: 'Add a comment to a ticket',
  parameters: closed({ ticketId: TICKET_ID, text: text('What to say', 30_000) }, ['ticketId', 'text']),
  returns: open(
    {
      ticketId: TICKET_STATE.ticketId,
      commentId: string("The comment's id in the tracker"),
      url: string('Where the comment can be read'),
      ...RESULT_NOTES,
    },
    ['ticketId', 'commentId'],
  ),
  riskMetadata: {
    reversibility: 0.7,
    visibility: 'internal',
    description: 'A comment can be deleted, but those who follow the ticket have been told',
  },
};

export const closeTicket: CapabilityDefinition = {
  id: 'project-management.close.ticket',
  version: '1.0.0',
  description: 'Close a ticket; one that is already closed stays as it is',
  parameters: closed(
    {
      ticketId: TICKET_ID,
      resolution: { ...choice(['done', 'cancelled'], 'Whether the work was done or dropped'), default: 'done' },
    },
    ['ticketId'],
  ),
  returns: open(TICKET_STATE, ['ticketId', 'status']),
  riskMetadata: { reversibility: 0.8, visibility: 'internal', description: 'A closed ticket can be reopened' },
};
