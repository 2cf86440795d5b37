import type { CapabilityDefinition } from '../../capability.js';
import {
  closed,
  open,
  PROVIDER_OPTIONS as providerOptions,
  READ,
  RESULT_NOTES,
  STORED_FILE,
  text,
} from '../schema-parts.js';
import { CONTRACT_ID as contractId, TEMPLATE_ID as templateId } from './parts.js';

const FILE = open({ file: STORED_FILE, ...RESULT_NOTES }, ['file']);

export const downloadTemplate: CapabilityDefinition = {
  id: 'document-signing.download.template',
  version: '1.0.0',
  description: 'Fetch the file that a template was made from',
  parameters: closed({ templateId, providerOptions }, ['templateId']),
  returns: FILE,
  ...READ,
};

export const downloadSignature: CapabilityDefinition = {
  id: 'document-signing.download.signature',
  version: '1.0.0',
  description: "Fetch the image of one person's signature on a contract",
  parameters: closed({ contractId, signerId: text('As getting the contract gave it'), providerOptions }, [
    'contractId',
    'signerId',
  ]),
  returns: FILE,
  ...READ,
};
