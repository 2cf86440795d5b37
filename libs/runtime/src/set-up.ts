import { readConfiguration, STARTER_CONFIGURATION } from '#configuration';
import type { Platform } from './platform.js';
import { generateToken, MANAGEMENT_TOKEN_PREFIX } from './tokens.js';

const STARTER_AGENT = 'starter-agent';

/** Secrets that were made just now, and can never be shown again. */
export interface FirstStart {
  adminToken?: string;
  agentKey?: string;
}

/** Makes the first organization, once, however many replicas start together. */
export async function setUpInstance(platform: Platform, { starter }: { starter: boolean }): Promise<FirstStart> {
  const { store, settings } = platform;
  if (await store.organizations.findFirst()) return {};
  const generated = settings.adminToken === undefined ? generateToken(MANAGEMENT_TOKEN_PREFIX) : undefined;
  const token = generated && { name: 'Admin token', hash: generated.hash, role: 'owner' as const, isOperator: true };
  const organizationId = await store.organizations.create({ name: 'Default', actor: 'system', isFirst: true, token });
  if (organizationId === undefined) return {};
  if (!starter) return { adminToken: generated?.token };

  const source = readConfiguration(Buffer.from(STARTER_CONFIGURATION));
  if (!source.ok) throw new Error('The starter configuration cannot be read');
  const author = { organizationId, actor: 'system' };
  await store.configurations.saveIfCurrent(author, source.value.document, 0);
  const { key } = await platform.agents.issueKey(author, STARTER_AGENT);
  return { adminToken: generated?.token, agentKey: key };
}
