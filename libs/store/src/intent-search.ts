import type { IntentState } from '#intents';
import type { Database } from './database.js';
import { STORED_INTENT, type StoredIntent } from './intent-reads.js';

export interface IntentFilter {
  states?: IntentState[];
  agent?: string;
  capability?: string;
}

export interface IntentPage {
  /** The id of the last intent on the page before. */
  cursor?: string;
  limit: number;
  oldestFirst?: boolean;
}

export class IntentSearch {
  constructor(private readonly database: Database) {}

  find(organizationId: string, filter: IntentFilter, page: IntentPage): Promise<StoredIntent[]> {
    const values: unknown[] = [];
    const bind = (value: unknown) => `$${values.push(value)}`;
    // Only the conditions in use are written, so that each combination gets a plan of its own.
    const conditions = [
      `organization_id = ${bind(organizationId)}`,
      filter.states && `state = ANY (${bind(filter.states)}::intent_state[])`,
      filter.agent && `agent = ${bind(filter.agent)}`,
      filter.capability && `capability = ${bind(filter.capability)}`,
      page.cursor && `id ${page.oldestFirst ? '>' : '<'} ${bind(page.cursor)}`,
    ].filter(Boolean);
    return this.database.queryJson<StoredIntent>(
      `SELECT ${STORED_INTENT} FROM intents intent WHERE ${conditions.join(' AND ')}
       ORDER BY id ${page.oldestFirst ? 'ASC' : 'DESC'} LIMIT ${bind(page.limit)}`,
      ...values,
    );
  }
}
