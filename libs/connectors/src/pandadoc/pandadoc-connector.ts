import { apiKeyCredential, credentialText, type Failure, type ProviderReply } from '../kit/index.js';
import { defineSigningProvider } from '../signing/index.js';
import { waitAskedBy } from '../status-mapping.js';
import { readCallback } from './callbacks.js';
import {
  cancelContract,
  downloadContract,
  fillForm,
  getAuditRecord,
  getContract,
  listContracts,
  remindSigner,
} from './contracts.js';
import { PROCESSING_WAIT_MS } from './documents.js';
import { createContract, sendContract } from './sending.js';
import { createTemplate, deleteTemplate, getTemplate, listTemplates, updateTemplate } from './templates.js';

/** Limits are counted by the minute. */
const THROTTLED_WAIT_MS = 60_000;

function classify(reply: ProviderReply, usual: Failure | undefined): Failure | undefined {
  if (!usual) return undefined;
  const { message } = usual;
  if (reply.status === 429)
    return { kind: 'not_sent', message, retryAfterMs: THROTTLED_WAIT_MS, ...waitAskedBy(reply) };
  // Still being built, or open in the editor.
  if (reply.status === 409 || reply.status === 423)
    return { kind: 'not_sent', message, retryAfterMs: PROCESSING_WAIT_MS };
  return usual;
}

export const pandadocConnector = defineSigningProvider({
  name: 'pandadoc',
  description: 'Sends documents for signature through PandaDoc.',
  baseUrl: 'https://api.pandadoc.com',
  credentialSchema: apiKeyCredential({ webhookSecret: "The webhook subscription's shared key" }),
  authorize: ({ call }) => ({ headers: { authorization: `API-Key ${credentialText(call, 'apiKey')}` } }),
  classify,
  readCallback,
  operations: [
    createContract,
    sendContract,
    getContract,
    listContracts,
    cancelContract,
    remindSigner,
    downloadContract,
    getAuditRecord,
    fillForm,
    listTemplates,
    getTemplate,
    createTemplate,
    updateTemplate,
    deleteTemplate,
  ],
});
