import { isJsonObject } from '#json';
import { baseUrlIssues, type Failure, type Operation, type ProviderReply } from '../kit/index.js';
import { defineSigningProvider } from '../signing/index.js';
import { waitAskedBy } from '../status-mapping.js';
import { authorize, CREDENTIAL_SCHEMA, renewingToken, type DocusignSettings } from './authorization.js';
import { readCallback } from './callbacks.js';
import {
  cancelContract,
  downloadContract,
  getAuditRecord,
  getContract,
  listContracts,
  remindSigner,
} from './contracts.js';
import { createContract, sendContract } from './sending.js';
import { createTemplate, getTemplate, listTemplates, updateTemplate } from './templates.js';

const POLL_INTERVAL_MS = 15 * 60_000;
const BURST_WINDOW_MS = 30_000;
const HOUR_MS = 3_600_000;

function classify(reply: ProviderReply, usual: Failure | undefined): Failure | undefined {
  if (!usual || reply.status >= 500) return usual;
  const { json } = reply;
  const code = isJsonObject(json) && typeof json.errorCode === 'string' ? json.errorCode.toUpperCase() : '';
  const { message } = usual;
  if (code === 'ENVELOPE_DOES_NOT_EXIST') return { kind: 'rejected', code: 'CONTRACT_NOT_FOUND', message };
  // Limits come with status 400 as well as 429.
  if (!/^(HOURLY|BURST)_\w+_LIMIT_EXCEEDED$/.test(code)) return usual;
  return { kind: 'not_sent', message, retryAfterMs: limitWaitMs(code, reply), ...waitAskedBy(reply) };
}

function limitWaitMs(code: string, { headers }: ProviderReply): number {
  if (code.startsWith('BURST')) return BURST_WINDOW_MS;
  if (code.includes('POLLING')) return POLL_INTERVAL_MS;
  const untilResetMs = Number(headers['x-ratelimit-reset']) * 1000 - Date.now();
  return untilResetMs > 0 && untilResetMs <= HOUR_MS ? untilResetMs : HOUR_MS - (Date.now() % HOUR_MS);
}

function withTokenRenewal(operation: Operation<DocusignSettings>): Operation<DocusignSettings> {
  const { send, lookUp } = operation;
  return {
    ...operation,
    send: (parameters, context) => renewingToken(context.call, send(parameters, context)),
    lookUp: lookUp && ((parameters, context) => renewingToken(context.call, lookUp(parameters, context))),
  };
}

export const docusignConnector = defineSigningProvider<DocusignSettings>({
  name: 'docusign',
  description: 'Sends envelopes for signature through DocuSign eSignature.',
  settings: {
    accountId: { type: 'string', pattern: '^[A-Za-z0-9-]{1,64}$', description: 'The API account id' },
    authUrl: {
      type: 'string',
      maxLength: 2048,
      description: 'Where tokens are granted; follows from baseUrl unless given',
    },
  },
  requiredSettings: ['accountId'],
  checkSettings: ({ authUrl }) => (authUrl === undefined ? [] : baseUrlIssues('authUrl', authUrl)),
  credentialSchema: CREDENTIAL_SCHEMA,
  authorize,
  classify,
  readCallback,
  minPollIntervalMs: POLL_INTERVAL_MS,
  operations: [
    createContract,
    sendContract,
    getContract,
    listContracts,
    cancelContract,
    remindSigner,
    downloadContract,
    getAuditRecord,
    listTemplates,
    getTemplate,
    createTemplate,
    updateTemplate,
  ].map(withTokenRenewal),
});
