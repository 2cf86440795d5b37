import { timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { Access, AGENT_KEY_PREFIX, ApiError, bearerToken, hashToken, type Platform } from '#runtime';
import { memberActor, type Grantor, type Member } from '#store';
import { sessionCookie } from './cookies.js';
import { permits, type Permission } from './permissions.js';

/** Whoever calls the management door. Votes are counted by `person`. */
export interface Manager extends Grantor {
  isOperator: boolean;
  /** Only for a person who is signed in. */
  member?: Pick<Member, 'id' | 'email' | 'name'>;
  session?: { hash: string; csrfToken: string };
}

export interface SignedInManager extends Manager {
  member: Member;
  session: { hash: string; csrfToken: string };
}

const OPERATOR = { actor: 'operator', person: 'operator', role: 'owner', isOperator: true } as const;
const SAFE_METHODS = ['GET', 'HEAD'];

function sameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(hashToken(given)), Buffer.from(hashToken(expected)));
}

/** A member as a manager, however they proved who they are. */
function managerOf(member: Member): Manager & { member: Member } {
  const { id: memberId, organizationId, role } = member;
  const actor = memberActor(member.email);
  return { organizationId, actor, person: actor, role, isOperator: false, memberId, member };
}

export function signedIn(member: Member, sessionToken: string): SignedInManager {
  const session = { hash: hashToken(sessionToken), csrfToken: hashToken(`csrf/${sessionToken}`) };
  return { ...managerOf(member), session };
}

async function identify(token: string, { settings, store }: Platform): Promise<Manager | undefined> {
  const { adminToken } = settings;
  if (adminToken !== undefined && sameSecret(token, adminToken)) {
    const first = await store.organizations.findFirst();
    return first ? { ...OPERATOR, organizationId: first.id } : undefined;
  }
  const stored = await store.managementTokens.findLive(hashToken(token), new Date());
  if (!stored) return undefined;
  const { id, organizationId, role, person, isOperator } = stored;
  // The setting replaces the generated token, which is the way out when that one is lost or leaked.
  if (isOperator) return adminToken === undefined ? { ...OPERATOR, organizationId } : undefined;
  const memberId = stored.memberId ?? undefined;
  return { organizationId, actor: `token:${id}`, person, role, isOperator, memberId, tokenId: id };
}

async function resumeSession(request: FastifyRequest, { settings, store }: Platform): Promise<Manager> {
  const token = sessionCookie.read(request, settings);
  if (!token) throw ApiError.unauthorized('Sign in, or send a management token as "Authorization: Bearer TOKEN"');
  const member = await store.sessions.resume(hashToken(token), new Date());
  if (!member) throw ApiError.unauthorized('The session has ended. Sign in again.');
  const manager = signedIn(member, token);
  const given = String(request.headers['x-csrf-token']);
  if (SAFE_METHODS.includes(request.method) || sameSecret(given, manager.session.csrfToken)) return manager;
  throw new ApiError(403, 'CSRF_REFUSED', 'Send the csrfToken of GET /manage/v1/session as "X-CSRF-Token"');
}

/** Reads the database every time, so a changed role or a removal applies to the next request on every replica. */
async function authenticate(request: FastifyRequest, platform: Platform): Promise<Manager> {
  const token = bearerToken(request.headers.authorization);
  if (token === undefined) return resumeSession(request, platform);
  const manager = await identify(token, platform);
  if (manager) return manager;
  if (token.startsWith(AGENT_KEY_PREFIX)) throw ApiError.unauthorized('An agent key cannot be used for management');
  throw ApiError.unauthorized('The management token is invalid, expired or revoked');
}

export async function authorize(request: FastifyRequest, platform: Platform, permission: Permission): Promise<Manager> {
  const manager = await authenticate(request, platform);
  if (permits(manager, permission)) return manager;
  const who = permission === 'operate' ? "Only the instance's operator may" : `The role ${manager.role} may not`;
  throw new ApiError(403, 'FORBIDDEN', `${who} do this`);
}

export const Needs = (permission: Permission): MethodDecorator =>
  Access((request, platform) => authorize(request, platform, permission), permission);

/** The caller is a `SignedInManager`. */
export const SignedInOnly = (): MethodDecorator =>
  Access(async (request, platform) => {
    const manager = await authenticate(request, platform);
    if (manager.session) return manager;
    throw new ApiError(403, 'FORBIDDEN', 'Only a person who is signed in may do this; a token may not');
  }, 'session');
