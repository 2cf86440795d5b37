import { createContext, useContext } from 'react';
import { credentials } from '../api/client.js';
import { queryClient } from '../api/queries.js';

export type Role = 'viewer' | 'approver' | 'admin' | 'owner';
export type Permission = 'read' | 'decide' | 'administer' | 'own' | 'operate';

export interface Session {
  member: { id: string; email: string; name: string };
  role: Role;
  organization: { id: string; name: string };
  permissions: Permission[];
  csrfToken: string;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session & { can: (permission: Permission) => boolean } {
  const session = useContext(SessionContext);
  if (!session) throw new Error('useSession is for pages behind the sign-in');
  return { ...session, can: (permission) => session.permissions.includes(permission) };
}

export const SESSION_KEY = ['/session'];

/** Also forgets all that was read, which the next person at this browser may have no right to see. */
export function switchSession(session: Session | null): void {
  credentials.csrfToken = session?.csrfToken ?? '';
  queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION_KEY[0] });
  queryClient.setQueryData(SESSION_KEY, session);
}
