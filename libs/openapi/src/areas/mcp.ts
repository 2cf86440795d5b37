import { answer, json, plain, type Area } from '../operation.js';
import * as s from '../schema.js';
import { error } from '../vocabulary.js';

const message = s.component('JsonRpcMessage', {
  ...s.object({ jsonrpc: s.choice('2.0') }),
  additionalProperties: true,
  description: 'As the Model Context Protocol specifies',
});

export const mcp: Area = {
  tag: 'MCP',
  description: 'The same capabilities as tools, over stateless Streamable HTTP.',
  prefix: '/mcp/v1',
  operations: {
    'POST /': {
      id: 'sendMcpMessage',
      summary: 'Send an MCP message',
      description: 'Give this URL to an MCP client. Other methods than POST get 405.',
      query: {
        'tools?': s.noted(s.choice('all', 'compact'), '`compact` serves a few general tools, for a large catalog'),
      },
      body: json(message),
      answers: {
        200: { description: 'The reply', content: { ...json(message), ...plain('text/event-stream') } },
        202: { description: 'A notification was taken' },
        400: answer('The message or the query is not valid', s.either(message, error)),
      },
      errors: { 403: 'The Origin header names another site' },
    },
  },
};
