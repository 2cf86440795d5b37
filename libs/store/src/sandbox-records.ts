import type { JsonObject } from '#json';
import type { Database } from './database.js';

interface SandboxRecord {
  iecId: string;
  organizationId: string;
  kind: string;
  content: JsonObject;
}

const COLUMNS = 'intent_id AS "iecId", organization_id AS "organizationId", kind, content, created_at AS "createdAt"';

export class SandboxRecords {
  constructor(private readonly database: Database) {}

  /** A second save for one intent answers with the first. */
  async save({ iecId, organizationId, kind, content }: SandboxRecord): Promise<SandboxRecord> {
    const [record] = await this.database.query<SandboxRecord>(
      `INSERT INTO sandbox_records AS stored (intent_id, organization_id, kind, content) VALUES ($1, $2, $3, $4::text::json)
       ON CONFLICT (intent_id) DO UPDATE SET kind = stored.kind RETURNING ${COLUMNS}`,
      iecId,
      organizationId,
      kind,
      JSON.stringify(content),
    );
    if (!record) throw new Error(`The sandbox record of ${iecId} was not written`);
    return record;
  }

  /** Newest first. */
  list(organizationId: string, page: { before?: string; limit: number }) {
    return this.database.query<SandboxRecord & { createdAt: Date }>(
      `SELECT ${COLUMNS} FROM sandbox_records WHERE organization_id = $1 AND ($2::text IS NULL OR intent_id < $2)
       ORDER BY intent_id DESC LIMIT $3`,
      organizationId,
      page.before ?? null,
      page.limit,
    );
  }
}
