import type { AgentCaller } from '#intake';
import { Access, ApiError, bearerToken, type Platform } from '#runtime';

export async function authenticateAgent(authorization: string | undefined, platform: Platform): Promise<AgentCaller> {
  const key = bearerToken(authorization);
  if (key === undefined) throw ApiError.unauthorized('Send an agent key as "Authorization: Bearer KEY"');
  const identity = await platform.agents.identify(key);
  if (!identity) throw ApiError.unauthorized('The agent key is invalid or revoked');

  const { organizationId, agent } = identity;
  let configuration = await platform.configurations.recent(organizationId);
  // The agent may have been added on another replica a moment ago.
  if (!configuration.agents.has(agent)) configuration = await platform.configurations.current(organizationId);
  if (!configuration.agents.has(agent)) throw ApiError.unauthorized(`The agent "${agent}" is no longer configured`);
  return { ...identity, configuration };
}

export const AgentsOnly = (): MethodDecorator =>
  Access((request, platform) => authenticateAgent(request.headers.authorization, platform), 'agent');
