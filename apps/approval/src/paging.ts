import { IsOptional, Matches } from 'class-validator';

const DEFAULT_PAGE_SIZE = 50;

export class PageQuery {
  @IsOptional() @Matches(/^([1-9]\d?|1\d\d|200)$/, { message: 'Expected a whole number from 1 to 200' }) limit?: string;
  @IsOptional() @Matches(/^[\w.:-]{1,200}$/, { message: 'Expected the nextCursor of an earlier page' }) cursor?: string;
}

/** Reads one row more than the page holds, to learn whether another page follows. */
export async function readPage<Row>(
  query: PageQuery,
  read: (page: { cursor?: string; limit: number }) => Promise<Row[]>,
  cursorOf: (row: Row) => string,
): Promise<{ rows: Row[]; nextCursor: string | null }> {
  const limit = Number(query.limit ?? DEFAULT_PAGE_SIZE);
  const rows = await read({ cursor: query.cursor, limit: limit + 1 });
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { rows: rows.slice(0, limit), nextCursor: last === undefined ? null : cursorOf(last) };
}
