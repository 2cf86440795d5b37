import type { CapabilityDefinition } from '../capability.js';
import { NOT_BLANK } from '../schema/pattern.js';

export const sendMessage: CapabilityDefinition = {
  id: 'messaging.send.message',
  version: '1.0.0',
  description: 'Post a text in a chat channel, or to one person',
  parameters: {
    type: 'object',
    required: ['channel', 'text'],
    additionalProperties: false,
    properties: {
      channel: { type: 'string', pattern: NOT_BLANK, description: 'The name or id of the channel or person' },
      text: { type: 'string', pattern: NOT_BLANK, description: 'What to say' },
    },
  },
  returns: {
    type: 'object',
    properties: {
      messageId: { type: 'string', description: "The message's id at the provider" },
      channel: { type: 'string', description: 'Where it was posted' },
    },
  },
  riskMetadata: { reversibility: 0, visibility: 'external', description: 'What has been read cannot be taken back' },
};
