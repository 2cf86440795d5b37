import { matchesCapability } from '#catalog';

export interface AgentIdentity {
  name: string;
  scopes: string[];
  groups: string[];
  enabled: boolean;
}

export type Admission =
  | { admitted: true; agent: AgentIdentity; scope: string }
  | { admitted: false; code: 'unknown_agent' | 'disabled_agent' | 'out_of_scope'; reason: string };

export function admit(agents: ReadonlyMap<string, AgentIdentity>, name: string, capabilityId: string): Admission {
  const agent = agents.get(name);
  if (!agent) return { admitted: false, code: 'unknown_agent', reason: `Agent "${name}" is not in the configuration` };
  if (!agent.enabled) return { admitted: false, code: 'disabled_agent', reason: `Agent "${name}" is disabled` };
  const scope = agent.scopes.find((pattern) => matchesCapability(pattern, capabilityId));
  return scope === undefined
    ? { admitted: false, code: 'out_of_scope', reason: `${capabilityId} is outside the scopes of agent "${name}"` }
    : { admitted: true, agent, scope };
}
