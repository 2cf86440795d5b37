import { z } from 'zod';
import { bearerKey } from '../kit/index.js';
import { defineSigningProvider, type Callback, type CallbackReading } from '../signing/index.js';
import { CONTRACT_OPERATIONS } from './contracts.js';
import { createContract } from './create-contract.js';
import type { SigneumSettings } from './organization.js';
import { PROJECT_OPERATIONS } from './projects.js';
import { TEMPLATE_OPERATIONS } from './templates.js';

const notice = z.object({ eventType: z.string(), documentId: z.string().min(1).max(255) });

/** Signeum signs nothing, so a callback is never more than a hint. */
function readCallback({ rawBody }: Callback): CallbackReading {
  try {
    const { eventType, documentId } = notice.parse(JSON.parse(rawBody.toString()));
    return { kind: 'hints', contractIds: eventType.startsWith('document.') ? [documentId] : [] };
  } catch {
    return { kind: 'invalid', message: 'Expected JSON with eventType and documentId' };
  }
}

const id = (description: string) => ({ type: 'string', pattern: '^[A-Za-z0-9_-]{1,255}$', description });

export const signeumConnector = defineSigningProvider<SigneumSettings>({
  name: 'signeum',
  description: 'Sends contracts for signature through Signeum, with Swedish BankID where the project uses it.',
  baseUrl: 'https://api.signeum.se/api/v1',
  settings: {
    organizationId: id('The organization at Signeum that the API key belongs to'),
    projectId: id('The project in which contracts are made and listed'),
  },
  requiredSettings: ['organizationId', 'projectId'],
  // Signeum asks for the content type on every request, even one without a body.
  authorize: ({ call }) => ({ headers: { ...bearerKey(call).headers, 'content-type': 'application/json' } }),
  operations: [createContract, ...CONTRACT_OPERATIONS, ...TEMPLATE_OPERATIONS, ...PROJECT_OPERATIONS],
  readCallback,
});
