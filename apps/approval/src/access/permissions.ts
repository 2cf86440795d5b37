import type { Role } from '#store';

const ROLES_ASCENDING: Role[] = ['viewer', 'approver', 'admin', 'owner'];

/** The least role that has each permission. `operate` belongs to the instance's operator, and to no role. */
const LEAST_ROLE = {
  read: 'viewer',
  decide: 'approver',
  administer: 'admin',
  own: 'owner',
} as const satisfies Record<string, Role>;

export type Permission = keyof typeof LEAST_ROLE | 'operate';

export function permits({ role, isOperator }: { role: Role; isOperator: boolean }, permission: Permission): boolean {
  if (permission === 'operate') return isOperator;
  return ROLES_ASCENDING.indexOf(role) >= ROLES_ASCENDING.indexOf(LEAST_ROLE[permission]);
}
