import { FORM, type Area } from '../operation.js';
import * as s from '../schema.js';

export const hooks: Area = {
  tag: 'Inbound hooks',
  description: 'What other services call. A signature stands in for a key.',
  prefix: '/hooks/v1',
  operations: {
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
