import type { Platform } from '#runtime';
import type { Manager } from './manager-access.js';
import { permissionsOf } from './permissions.js';

export const SESSION_TOKEN_PREFIX = 'igs_';

export async function organizationView({ store }: Platform, id: string) {
  return { id, name: (await store.organizations.find(id))?.name ?? '' };
}

/** `member` and `csrfToken` are null for a token. */
export async function sessionView(platform: Platform, manager: Manager) {
  const { member, organizationId, role, person, session } = manager;
  return {
    member: member ? { id: member.id, email: member.email, name: member.name } : null,
    organization: await organizationView(platform, organizationId),
    role,
    person,
    permissions: permissionsOf(manager),
    csrfToken: session?.csrfToken ?? null,
  };
}
