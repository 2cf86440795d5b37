import { z } from 'zod';
import { apiKeyCredential, type Failure, type ProviderReply } from '../kit/index.js';
import { defineSigningProvider } from '../signing/index.js';
import { getAccountUsage } from './account.js';
import { readCallback } from './callbacks.js';
import { CONTRACT_OPERATIONS } from './contracts.js';
import { CREATE_OPERATIONS } from './create-request.js';
import { TEMPLATE_OPERATIONS } from './templates.js';

const MAX_WAIT_MS = 3_600_000;
const quotaError = z.object({ error: z.object({ error_name: z.literal('exceeded_quota') }) });

/** 429 stands both for the rate limit, which soon passes, and for the plan's quota, which does not. */
function classify(reply: ProviderReply, usual: Failure | undefined): Failure | undefined {
  if (reply.status !== 429 || usual?.kind !== 'not_sent') return usual;
  if (quotaError.safeParse(reply.json).success)
    return { kind: 'rejected', code: 'PROVIDER_REJECTED', message: usual.message };
  const reset = Number(reply.headers['x-ratelimit-reset']);
  const isUnixTime = reset > 1e9;
  const waitMs = Math.ceil(reset * 1000 - (isUnixTime ? Date.now() : 0));
  return waitMs > 0 ? { retryAfterMs: Math.min(waitMs, MAX_WAIT_MS), ...usual } : usual;
}

export const paraphConnector = defineSigningProvider({
  name: 'paraph',
  description: 'Fills PDF forms and sends them for signature through Paraph.',
  baseUrl: 'https://paraph.dev/api/v1',
  credentialSchema: apiKeyCredential({ webhookSecret: 'What Paraph showed when the webhook was made' }),
  classify,
  operations: [...CREATE_OPERATIONS, ...CONTRACT_OPERATIONS, ...TEMPLATE_OPERATIONS, getAccountUsage],
  readCallback,
});
