import { PrismaPg } from '@prisma/adapter-pg';
import type { Logger } from 'pino';
import { Coalescer, type CoalescerOptions } from '#coalescer';
import { sha256 } from '#json';
import { isDeadlock, isRowFault, isUnavailable } from './database-errors.js';
import { PrismaClient, type Prisma } from './generated/client.js';

export type Transaction = Prisma.TransactionClient;

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  log: Logger;
}

const CONNECT_TIMEOUT_MS = 2000;
const STATEMENT_TIMEOUT_MS = 10_000;
const DEADLOCK_TRIES = 3;

const SESSION_SETTINGS = [
  // The adapter reads and writes timestamps as UTC, whatever the server's zone.
  'TimeZone=UTC',
  'jit=off',
  // A statement that was prepared while its table was small must not go on scanning it.
  'enable_seqscan=off',
  // Only a plain index scan marks dead entries, and the index of due work is mostly those.
  'enable_bitmapscan=off',
];

export class Database {
  readonly prisma: PrismaClient;

  constructor({ url, poolSize, log }: DatabaseOptions) {
    const adapter = new PrismaPg(
      {
        connectionString: url,
        max: poolSize,
        application_name: 'intentgate',
        keepAlive: true,
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
        statement_timeout: STATEMENT_TIMEOUT_MS,
        // For a server that has gone silent, and so cannot time the statement out itself.
        query_timeout: STATEMENT_TIMEOUT_MS + 1000,
        // A frozen process must not keep its locks.
        idle_in_transaction_session_timeout: STATEMENT_TIMEOUT_MS,
        options: SESSION_SETTINGS.map((setting) => `-c ${setting}`).join(' '),
      },
      {
        statementNameGenerator: ({ sql }) => sha256(sql).slice(0, 32),
        onPoolError: (error) => log.debug({ err: error }, 'An idle database connection was lost'),
      },
    );
    this.prisma = new PrismaClient({ adapter });
  }

  /** `sql` is always a constant: values travel as parameters. */
  async query<Row>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.prisma.$queryRawUnsafe<Row[]>(sql, ...parameters);
      } catch (error) {
        if (!isDeadlock(error) || tries === DEADLOCK_TRIES) throw error;
      }
    }
  }

  /** For a statement that answers with one text column, `json`: far cheaper than mapping many columns. */
  async queryJson<Value>(sql: string, ...parameters: unknown[]): Promise<Value[]> {
    const rows = await this.query<{ json: string }>(sql, ...parameters);
    return rows.map((row) => JSON.parse(row.json) as Value);
  }

  /** Short, and with no network call inside. */
  transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.prisma.$transaction(work, { maxWait: CONNECT_TIMEOUT_MS, timeout: STATEMENT_TIMEOUT_MS });
  }

  /** One statement for many callers, in which a bad row fails alone. */
  coalesce<Item, Result>(options: CoalescerOptions<Item, Result>): Coalescer<Item, Result> {
    return new Coalescer({ blamesItem: isRowFault, failsWaiting: isUnavailable, ...options });
  }
}
