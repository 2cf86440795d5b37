import type { CapabilityDefinition } from '../../capability.js';
import { closed, list, open, PROVIDER_OPTIONS, RESULT_NOTES, string } from '../schema-parts.js';
import { createContractBatch } from './create-contract.js';
import { CONTRACT_ID, DOCUMENT, FIELDS, INVITATION, signers } from './parts.js';

const FIELD = open({
  label: string('Its key in fields'),
  type: string("In the provider's words, such as text, date, checkbox or signature"),
  page: { type: 'integer' },
  prefillSuggestion: string('A value that the provider remembers from earlier documents'),
});

export const detectFields: CapabilityDefinition = {
  id: 'document-signing.detect.fields',
  version: '1.0.0',
  description: "Find a document's fields and who should fill them in, and keep it as a draft with no signers",
  parameters: closed({ document: DOCUMENT, providerOptions: PROVIDER_OPTIONS }, ['document']),
  returns: open(
    {
      contractId: string("The draft's id, for document-signing.send.contract or send.contract-batch"),
      fields: list(FIELD, 'All that were found'),
      senderFills: list(FIELD, 'Those that the sender usually fills in'),
      signerFills: list(FIELD, 'Those that a signer fills in'),
      ambiguous: list(FIELD, 'Those that either might fill in'),
      reviewUrl: string('A page on which a person can check where the fields lie'),
      ...RESULT_NOTES,
    },
    ['contractId', 'fields'],
  ),
  riskMetadata: { reversibility: 0.9, visibility: 'internal', description: 'No one is contacted or bound' },
};

export const sendContractBatch: CapabilityDefinition = {
  id: 'document-signing.send.contract-batch',
  version: '1.0.0',
  description: 'Send a draft to many people, as a separate contract for each with their own field values',
  parameters: closed(
    {
      contractId: CONTRACT_ID,
      signers: signers('Each gets a contract of their own'),
      fields: FIELDS,
      ...INVITATION,
      providerOptions: PROVIDER_OPTIONS,
    },
    ['contractId', 'signers'],
  ),
  returns: createContractBatch.returns,
  riskMetadata: createContractBatch.riskMetadata,
};
