import type { VersionedConfiguration } from '#runtime';

export interface AgentCaller {
  organizationId: string;
  agent: string;
  /** Null where a person acts as the agent. */
  keyId: string | null;
  /** That person, for the audit trail. */
  actor?: string;
  configuration: VersionedConfiguration;
}
