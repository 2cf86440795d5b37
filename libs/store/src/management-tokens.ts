import { ulid } from 'ulid';
import { auditAction, type Author } from './audit-log.js';
import type { Database, Transaction } from './database.js';
import type { Role } from './generated/enums.js';

export type { Role };

export interface NewToken {
  name: string;
  hash: string;
  role: Role;
  isOperator?: boolean;
  expiresAt?: Date;
}

export interface ManagementToken {
  id: string;
  organizationId: string;
  name: string;
  role: Role;
  isOperator: boolean;
}

export async function insertToken(transaction: Transaction, author: Author, token: NewToken): Promise<string> {
  const id = `tok_${ulid()}`;
  await transaction.managementToken.createMany({ data: { id, organizationId: author.organizationId, ...token } });
  await auditAction(transaction, author, { type: 'token.created', facts: { id, name: token.name, role: token.role } });
  return id;
}

export class ManagementTokens {
  constructor(private readonly database: Database) {}

  findLive(hash: string, now: Date): Promise<ManagementToken | null> {
    return this.database.prisma.managementToken.findUnique({
      where: { hash, revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] },
      select: { id: true, organizationId: true, name: true, role: true, isOperator: true },
    });
  }
}
