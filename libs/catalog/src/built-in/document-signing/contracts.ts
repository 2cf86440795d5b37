import type { CapabilityDefinition } from '../../capability.js';
import {
  choice,
  closed,
  email,
  instant,
  list,
  open,
  page,
  PAGE_PARAMETERS,
  PROVIDER_OPTIONS,
  READ,
  RESULT_NOTES,
  STORED_FILE,
  string,
  text,
  type Properties,
} from '../schema-parts.js';
import { CONTRACT, CONTRACT_ID, FIELDS, INVITATION, signers } from './parts.js';
import { CONTRACT_STATUSES } from './status.js';

const aboutContract = (more: Properties = {}) =>
  closed({ contractId: CONTRACT_ID, ...more, providerOptions: PROVIDER_OPTIONS }, ['contractId']);

const resultWith = (more: Properties, required: string[] = []) =>
  open({ contractId: { type: 'string' }, ...more, ...RESULT_NOTES }, ['contractId', ...required]);

export const getContract: CapabilityDefinition = {
  id: 'document-signing.get.contract',
  version: '1.0.0',
  description: 'Read how far a contract and each of its signers have come',
  parameters: aboutContract(),
  returns: CONTRACT,
  ...READ,
};

export const listContracts: CapabilityDefinition = {
  id: 'document-signing.list.contracts',
  version: '1.0.0',
  description: "List the account's contracts, a page at a time",
  parameters: closed({
    status: choice(
      CONTRACT_STATUSES.filter((status) => status !== 'unknown'),
      'Only those in this status',
    ),
    signerEmail: email('Only those with this signer'),
    createdFrom: instant('Only those created at or after this time'),
    createdTo: instant('Only those created at or before this time'),
    ...PAGE_PARAMETERS,
    providerOptions: PROVIDER_OPTIONS,
  }),
  returns: page('contracts', CONTRACT),
  ...READ,
};

export const sendContract: CapabilityDefinition = {
  id: 'document-signing.send.contract',
  version: '1.0.0',
  description: 'Send a draft contract for signature',
  parameters: aboutContract({ signers: signers('For a draft that has none yet'), fields: FIELDS, ...INVITATION }),
  returns: CONTRACT,
  riskMetadata: {
    reversibility: 0.4,
    visibility: 'external',
    description: 'The contract can be withdrawn, but the signers will already have the e-mail',
  },
};

export const remindSigner: CapabilityDefinition = {
  id: 'document-signing.remind.signer',
  version: '1.0.0',
  description: 'Send the invitation again to whoever is due to sign a contract',
  parameters: aboutContract({
    signerEmail: email('Reminds only this person'),
    message: text('A note to them', 10_000),
  }),
  returns: resultWith({ reminded: list({ type: 'string' }, 'Their addresses, where the provider tells them') }),
  riskMetadata: { reversibility: 0.4, visibility: 'external', description: 'Binds no one, but cannot be unsent' },
};

export const cancelContract: CapabilityDefinition = {
  id: 'document-signing.cancel.contract',
  version: '1.0.0',
  description: 'Withdraw a contract that is not yet completed',
  parameters: aboutContract({ reason: text('Why; the signers may be told', 1000) }),
  returns: CONTRACT,
  riskMetadata: { reversibility: 0.1, visibility: 'external', description: 'A cancelled contract cannot be reopened' },
};

export const downloadContract: CapabilityDefinition = {
  id: 'document-signing.download.contract',
  version: '1.0.0',
  description: "Fetch a contract's PDF, which is the signed one once the contract is completed",
  parameters: aboutContract(),
  returns: resultWith(
    { file: STORED_FILE, signed: { type: 'boolean', description: 'Whether the file holds every signature' } },
    ['file', 'signed'],
  ),
  ...READ,
};

const AUDIT_EVENT = open(
  {
    type: string("What happened, in the provider's words"),
    at: string('ISO 8601'),
    actor: string('Who did it'),
    ipAddress: { type: 'string' },
  },
  ['type'],
);

export const getAuditRecord: CapabilityDefinition = {
  id: 'document-signing.get.audit-record',
  version: '1.0.0',
  description: "Read the provider's record of who did what to a contract, and when",
  parameters: aboutContract(),
  returns: resultWith(
    { events: list(AUDIT_EVENT, 'Oldest first'), documentSha256: string("The provider's hash, in hexadecimal") },
    ['events'],
  ),
  ...READ,
};
