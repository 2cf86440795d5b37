import { isBuiltIn } from '#catalog';
import type { JsonObject } from '#json';
import type { Connector } from '../connector.js';
import { settingsValidator } from '../settings-validator.js';

// Records are kept by iecId, so a resend is safe at any age.
const CENTURY_MS = 100 * 365 * 24 * 60 * 60 * 1000;
const SETTINGS_SCHEMA: JsonObject = { type: 'object', additionalProperties: false, properties: {} };

interface Imitation {
  kind: string;
  result(id: string, parameters: JsonObject): JsonObject;
}

// Links use the reserved .invalid domain: they have the promised shape and lead nowhere.
const IMITATIONS = new Map<string, Imitation>([
  [
    'document-signing.create.contract',
    {
      kind: 'contract',
      result: (id) => ({ contractId: id, signingUrl: `https://sandbox.invalid/contracts/${id}`, status: 'sent' }),
    },
  ],
  [
    'project-management.create.ticket',
    {
      kind: 'ticket',
      result: (id) => ({ ticketId: id, url: `https://sandbox.invalid/tickets/${id}`, status: 'open' }),
    },
  ],
  ['messaging.send.message', { kind: 'message', result: (id, { channel = null }) => ({ messageId: id, channel }) }],
]);
const ANY_ACTION: Imitation = { kind: 'action', result: (id) => ({ actionId: id }) };

export const sandboxConnector: Connector = {
  name: 'sandbox',
  description: 'Test mode: stores the action in Intentgate and contacts no one.',
  settingsSchema: SETTINGS_SCHEMA,
  supports: (capability) => !isBuiltIn(capability) || (IMITATIONS.has(capability.id) && capability.version === '1.0.0'),
  checkSettings: settingsValidator(SETTINGS_SCHEMA),
  target: () => ({}),
  recovery: () => ({ resendWithinMs: CENTURY_MS }),
  async send({ iecId, organizationId, capability, parameters, sandbox }) {
    const imitation = (isBuiltIn(capability) ? IMITATIONS.get(capability.id) : undefined) ?? ANY_ACTION;
    await sandbox.save({ iecId, organizationId, kind: imitation.kind, content: parameters });
    return { kind: 'succeeded', result: { ...imitation.result(`test_${iecId}`, parameters), test: true } };
  },
};
