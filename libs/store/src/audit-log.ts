import { ulid } from 'ulid';
import { appendEntry, readEntry, type AuditDraft, type ReadableEntry } from '#audit';
import type { Database, Transaction } from './database.js';

/** Who changes something, and in which organization. */
export interface Author {
  organizationId: string;
  actor: string;
}

const MAX_CHAIN_LENGTH = 10_000;

/** A management action is a chain of one entry, written in the transaction of the change itself. */
export async function auditAction(
  transaction: Transaction,
  { organizationId, actor }: Author,
  draft: Omit<AuditDraft, 'actor' | 'states'>,
): Promise<void> {
  const start = { organizationId, chainId: `act_${ulid()}`, length: 0, head: null };
  await transaction.auditEntry.createMany({ data: appendEntry(start, { ...draft, actor }, new Date()) });
}

export class AuditLog {
  constructor(private readonly database: Database) {}

  async chain(organizationId: string, chainId: string, afterSequence = 0): Promise<ReadableEntry[]> {
    const entries = await this.database.prisma.auditEntry.findMany({
      where: { chainId, sequence: { gt: afterSequence } },
      orderBy: { sequence: 'asc' },
      take: MAX_CHAIN_LENGTH,
    });
    return entries.filter((entry) => entry.organizationId === organizationId).map(readEntry);
  }
}
