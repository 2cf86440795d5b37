import { nearestName } from '#json';
import { ApiError, type Platform } from '#runtime';
import type { Author } from '#store';

export async function requireAgent(platform: Platform, { organizationId }: Author, name: string): Promise<void> {
  const { agents } = await platform.configurations.current(organizationId);
  if (agents.has(name)) return;
  const near = nearestName(name, [...agents.keys()]);
  throw ApiError.notFound(`The configuration has no agent "${name}"${near ? `; did you mean "${near}"?` : ''}`);
}
