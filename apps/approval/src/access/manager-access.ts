import { timingSafeEqual } from 'node:crypto';
import { Access, AGENT_KEY_PREFIX, ApiError, bearerToken, hashToken, type Platform } from '#runtime';
import type { Author, Role } from '#store';
import { permits, type Permission } from './permissions.js';

/** Whoever calls the management door. */
export interface Manager extends Author {
  role: Role;
  isOperator: boolean;
}

const OPERATOR = { actor: 'operator', role: 'owner', isOperator: true } as const;

async function identify(token: string, { settings, store }: Platform): Promise<Manager | undefined> {
  const hash = hashToken(token);
  const { adminToken } = settings;
  if (adminToken !== undefined && timingSafeEqual(Buffer.from(hash), Buffer.from(hashToken(adminToken)))) {
    const first = await store.organizations.findFirst();
    return first ? { ...OPERATOR, organizationId: first.id } : undefined;
  }
  const stored = await store.managementTokens.findLive(hash, new Date());
  if (!stored) return undefined;
  const { id, organizationId, role } = stored;
  if (!stored.isOperator) return { organizationId, actor: `token:${id}`, role, isOperator: false };
  // The setting replaces the generated token, which is the way out when that one is lost or leaked.
  return adminToken === undefined ? { ...OPERATOR, organizationId } : undefined;
}

async function authenticate(authorization: string | undefined, platform: Platform): Promise<Manager> {
  const token = bearerToken(authorization);
  if (token === undefined) throw ApiError.unauthorized('Send a management token as "Authorization: Bearer TOKEN"');
  const manager = await identify(token, platform);
  if (manager) return manager;
  if (token.startsWith(AGENT_KEY_PREFIX)) throw ApiError.unauthorized('An agent key cannot be used for management');
  throw ApiError.unauthorized('The management token is invalid, expired or revoked');
}

export const Needs = (permission: Permission): MethodDecorator =>
  Access(async (request, platform) => {
    const manager = await authenticate(request.headers.authorization, platform);
    if (permits(manager, permission)) return manager;
    const who = permission === 'operate' ? "Only the instance's operator may" : `The role ${manager.role} may not`;
    throw new ApiError(403, 'FORBIDDEN', `${who} do this`);
  });
