import { Controller, Get, Query } from '@nestjs/common';
import { Caller, Platform, readQuery } from '#runtime';
import { resultsFor } from '../access/discretion.js';
import { Needs, type Manager } from '../access/manager-access.js';
import { PageQuery, readPage } from '../paging.js';

@Controller('manage/v1/sandbox')
export class SandboxController {
  constructor(private readonly platform: Platform) {}

  @Get('records')
  @Needs('read')
  async list(@Caller() manager: Manager, @Query() query: Record<string, unknown>) {
    const { rows, nextCursor } = await readPage(
      readQuery(PageQuery, query),
      ({ cursor, limit }) => this.platform.store.sandbox.list(manager.organizationId, { before: cursor, limit }),
      (record) => record.iecId,
    );
    return {
      records: rows.map(({ iecId, kind, content, createdAt }) => ({
        iecId,
        kind,
        content: resultsFor(manager, content),
        createdAt,
      })),
      nextCursor,
    };
  }
}
