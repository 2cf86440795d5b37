import type { ContractEvent } from '#connectors';
import { advanceContract, MAX_CONTRACT_ID_LENGTH, type ContractNews } from '#intents';
import { cleanText, sha256 } from '#json';
import type { ContractKey, ProviderAccount } from '#store';
import type { Platform } from './platform.js';

const MAX_TEXT_LENGTH = 2000;

const tidy = (text: string | undefined) => (text ? cleanText(text.slice(0, MAX_TEXT_LENGTH)) : undefined);
const couldBeOurs = (contractId: string) =>
  contractId.length <= MAX_CONTRACT_ID_LENGTH && cleanText(contractId) === contractId;

/** The new status, the audit entry and the webhook event are one commit. False if the contract is unknown. */
export async function applyContractNews(
  { store, lifecycle }: Platform,
  key: ContractKey,
  news: ContractNews,
  source: 'callback' | 'poll',
): Promise<boolean> {
  const known = await store.contracts.find(key);
  if (!known) return false;
  await lifecycle.change(
    () => store.intents.find(key.organizationId, known.intentId),
    async (intent) => {
      // Read after the intent, whose revision therefore guards it too.
      const contract = await store.contracts.find(key);
      return contract && advanceContract(intent, contract, news, source, new Date());
    },
  );
  return true;
}

/** Makes a read of the contract's status due. */
export async function recordContractHint({ store }: Platform, at: ProviderAccount, contractId: string): Promise<void> {
  if (couldBeOurs(contractId)) await store.contracts.keepHint({ ...at, contractId });
}

/**
 * Records an event that is known to be the provider's; a repeat or a late one changes nothing. One that overtook the
 * commit of its contract waits for it. The sandbox's account is `SANDBOX_ACCOUNT`.
 */
export async function recordContractEvent(
  platform: Platform,
  at: ProviderAccount,
  event: ContractEvent,
): Promise<void> {
  const { contractId, type } = event;
  if (!couldBeOurs(contractId)) return;
  const news = {
    type,
    providerStatus: tidy(event.providerStatus),
    signerId: tidy(event.signerId),
    signerEmail: tidy(event.signerEmail),
    reason: tidy(event.reason),
    occurredAt: tidy(event.occurredAt),
  };
  // Without a signer it could not be told from the same signature found by a reading.
  if (type === 'signed' && !news.signerId && !news.signerEmail) return recordContractHint(platform, at, contractId);
  const contract = { ...at, contractId };
  if (await applyContractNews(platform, contract, news, 'callback')) return;
  await platform.store.contracts.keepEvent({ ...contract, key: sha256(event.deduplicationId), event: news });
}
