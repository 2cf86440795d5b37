import { useApi } from '../../api/queries.js';
import type { JsonSchema } from '../../components/json-schema.js';
import { listAt, useConfig } from './document.js';

export interface Capability {
  id: string;
  version: string;
  description: string;
  parameters: JsonSchema;
  riskMetadata: { reversibility: number; visibility: string };
  builtIn?: boolean;
  connector?: string | null;
}

export interface Connector {
  name: string;
  description: string;
  settingsSchema: JsonSchema;
  credentialSchema: JsonSchema | null;
  capabilities: string[];
}

export interface Agent {
  name: string;
  description?: string;
  scopes: string[];
  groups?: string[];
  rateLimit?: { perMinute?: number };
  enabled?: boolean;
}

export const useCapabilities = () => useApi<{ capabilities: Capability[] }>('/capabilities');
export const useConnectors = (): Connector[] =>
  useApi<{ connectors: Connector[] }>('/connectors').data?.connectors ?? [];
export const useCredentials = () => useApi<{ credentials: { name: string; updatedAt: string }[] }>('/credentials');

const distinct = (names: string[]) => [...new Set(names)];

/** What a form suggests for a field that refers to something else. */
export function useNames() {
  const agents = listAt<Agent>(useConfig().data?.config, 'agents');
  const ids = distinct(useCapabilities().data?.capabilities.map(({ id }) => id) ?? []);
  const domains = distinct(ids.map((id) => id.replace(/\..*/, '')));
  return {
    agents: agents.map(({ name }) => name),
    groups: distinct(agents.flatMap(({ groups }) => groups ?? [])),
    domains,
    patterns: ['*', ...domains.map((domain) => `${domain}.*`), ...ids],
    credentials: useCredentials().data?.credentials.map(({ name }) => name) ?? [],
  };
}
