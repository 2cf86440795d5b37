import type { CapabilityDefinition } from '../../capability.js';
import { closed, open, PROVIDER_OPTIONS, READ, RESULT_NOTES, string } from '../schema-parts.js';

const counts = (description: string) => ({ type: 'object', additionalProperties: { type: 'number' }, description });

export const getAccountUsage: CapabilityDefinition = {
  id: 'document-signing.get.account-usage',
  version: '1.0.0',
  description: "Read the account's plan, its limits and how much of them is used",
  parameters: closed({ providerOptions: PROVIDER_OPTIONS }),
  returns: open(
    {
      name: string("The account's name"),
      plan: { type: 'string' },
      limits: counts("By the provider's names; what is unlimited is left out"),
      usage: counts("By the provider's names"),
      ...RESULT_NOTES,
    },
    ['limits', 'usage'],
  ),
  ...READ,
};
