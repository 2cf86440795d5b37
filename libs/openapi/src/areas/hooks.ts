import { FORM, ok, type Area } from '../operation.js';
import * as s from '../schema.js';

export const hooks: Area = {
  tag: 'Inbound hooks',
  description: 'What other services call. A signature stands in for a key.',
  prefix: '/hooks/v1',
  operations: {
    'POST /contracts/:token': {
      id: 'receiveContractCallback',
      summary: "Take a signing provider's callback",
      description: "The body and its signature are the provider's own.",
      body: { '*/*': { schema: s.anyJson } },
      answers: ok(s.object({ received: s.flag })),
      errors: { 401: 'CALLBACK_REFUSED', 429: 'RATE_LIMITED' },
    },
    'POST /slack/:organizationId': {
      id: 'receiveSlackInteraction',
      summary: 'Take a click in Slack',
      headers: { 'X-Slack-Request-Timestamp': s.text, 'X-Slack-Signature': s.text },
      body: { [FORM]: { schema: s.object({ payload: s.noted(s.text, "Slack's interaction, as JSON") }) } },
      answers: { 200: { description: 'Taken' } },
      errors: { 401: 'UNAUTHORIZED' },
    },
  },
};
