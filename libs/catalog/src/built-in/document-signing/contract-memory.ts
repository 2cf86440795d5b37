import type { CapabilityDefinition } from '../../capability.js';
import { choice, closed, fileId, integer, list, open, READ, RESULT_NOTES, string, text } from '../schema-parts.js';

const count = { type: 'integer' };
const words = { type: 'string' };
const filename = text("The file's name, as a hint to what it holds");
const service = choice(['google_drive', 'dropbox', 'box', 'onedrive'], 'Where the files are kept');
const SIGNATORY = open({ name: words, title: words });
const COUNTERPARTY = open({ id: words, name: words, domain: words, documentsCount: count });
const AUTHORITY = open({
  entityName: words,
  entityType: words,
  authorizedSignatories: list(SIGNATORY, 'Who may sign for the organization'),
  effectiveDate: words,
});
const internal = (reversibility: number, description: string) =>
  ({ reversibility, visibility: 'internal', description }) as const;

export const getAnalytics: CapabilityDefinition = {
  id: 'document-signing.get.analytics',
  version: '1.0.0',
  description: "Read how many of the account's contracts are signed or declined, how quickly and why",
  parameters: closed({}),
  returns: open(
    {
      total: count,
      byStatus: { type: 'object', description: "Counts by the provider's own statuses" },
      completionRate: { type: 'number', description: 'The percentage of resolved contracts that were signed' },
      declineRate: { type: 'number' },
      avgTimeToSignSeconds: { type: 'number' },
      topDeclineReasons: list(open({ reason: words, count }), 'Why signers declined'),
      volumeByMonth: list(open({ month: words, sent: count, signed: count }), 'Contracts in each month'),
    },
    ['total'],
  ),
  ...READ,
};

const DOCUMENT = closed(
  {
    fileId: fileId('A PDF or DOCX, uploaded with POST /agent/v1/files'),
    filename,
    kind: choice(['agreement', 'authority'], 'An executed agreement unless given; authority shows who may sign'),
  },
  ['fileId'],
);

export const importDocuments: CapabilityDefinition = {
  id: 'document-signing.import.documents',
  version: '1.0.0',
  description: 'Have the provider learn parties, signatories and terms from past agreements',
  parameters: closed({ documents: { ...list(DOCUMENT, 'What to learn from'), minItems: 1, maxItems: 20 } }, [
    'documents',
  ]),
  returns: open(
    {
      processed: count,
      extracted: list(open({ id: words, filename: words, classification: words }), 'What was learned from each'),
      ...RESULT_NOTES,
    },
    ['processed'],
  ),
  riskMetadata: internal(0.3, 'The provider keeps the documents and suggests values from them'),
};

export const setSigningAuthority: CapabilityDefinition = {
  id: 'document-signing.set.signing-authority',
  version: '1.0.0',
  description: 'Tell the provider who may sign for the organization, by a board resolution or the like',
  parameters: closed({ fileId: fileId('A PDF, uploaded with POST /agent/v1/files'), filename }, ['fileId']),
  returns: AUTHORITY,
  riskMetadata: internal(0.5, "Replaces the earlier authority, and fills in the sender's fields of later contracts"),
};

export const getSigningAuthority: CapabilityDefinition = {
  id: 'document-signing.get.signing-authority',
  version: '1.0.0',
  description: 'Read who may sign for the organization, as far as the provider knows',
  parameters: closed({}),
  returns: AUTHORITY,
  ...READ,
};

export const getMemorySummary: CapabilityDefinition = {
  id: 'document-signing.get.memory-summary',
  version: '1.0.0',
  description: 'Read what the provider knows of the organization, its counterparties and its agreements',
  parameters: closed({}),
  returns: open({
    organization: { type: 'object' },
    contextDocuments: { ...count, description: 'How many documents were imported' },
    counterparties: count,
    topCounterparties: list(COUNTERPARTY, 'The main ones'),
    expiringSoon: list(open({ counterpartyName: words, expiresAt: words }), 'Agreements that end within 30 days'),
  }),
  ...READ,
};

export const listCounterparties: CapabilityDefinition = {
  id: 'document-signing.list.counterparties',
  version: '1.0.0',
  description: 'List the other parties to past agreements',
  parameters: closed({
    search: text('Only those with this in their name'),
    limit: { ...integer(1, 100, 'The most to list'), default: 20 },
  }),
  returns: open({ counterparties: list(COUNTERPARTY, 'Those that match') }, ['counterparties']),
  ...READ,
};

export const getCounterparty: CapabilityDefinition = {
  id: 'document-signing.get.counterparty',
  version: '1.0.0',
  description: "Read a counterparty's usual signatory, jurisdiction and recent agreements",
  parameters: closed({ counterparty: text('Its name, domain or id') }, ['counterparty']),
  returns: COUNTERPARTY,
  ...READ,
};

export const connectStorage: CapabilityDefinition = {
  id: 'document-signing.connect.storage',
  version: '1.0.0',
  description: 'Get a link on which a person lets the provider read agreements from cloud storage',
  parameters: closed({ service }, ['service']),
  returns: open({ authorizationUrl: string('The page on which access is granted') }, ['authorizationUrl']),
  riskMetadata: internal(0.7, 'Nothing is read until a person grants access'),
};

export const syncStorage: CapabilityDefinition = {
  id: 'document-signing.sync.storage',
  version: '1.0.0',
  description: 'Import the PDF and DOCX files of connected cloud storage',
  parameters: closed({ service }, ['service']),
  returns: open({ documentsFound: count, documentsProcessed: count, newThisSync: count }),
  riskMetadata: internal(0.2, 'The provider reads and keeps hundreds of documents that no one has picked'),
};

export const listStorageConnections: CapabilityDefinition = {
  id: 'document-signing.list.storage-connections',
  version: '1.0.0',
  description: 'List the connected cloud storage and how far each sync has come',
  parameters: closed({}),
  returns: open(
    { connections: list(open({ id: words, provider: words, status: words, documentsProcessed: count }), 'All') },
    ['connections'],
  ),
  ...READ,
};

export const disconnectStorage: CapabilityDefinition = {
  id: 'document-signing.disconnect.storage',
  version: '1.0.0',
  description: "End the provider's access to cloud storage",
  parameters: closed({ connectionId: text("The connection's id") }, ['connectionId']),
  returns: open({ connectionId: words }, ['connectionId']),
  riskMetadata: internal(0.6, 'A person must grant access again to restore it'),
};
