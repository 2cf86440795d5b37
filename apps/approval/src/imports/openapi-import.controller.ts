import { Body, Controller, Post, Query, Res } from '@nestjs/common';
import { IsOptional, IsString } from 'class-validator';
import type { FastifyReply } from 'fastify';
import { ApiError, Caller, readQuery, Upload } from '#runtime';
import { authorize, Needs, type Manager } from '../access/manager-access.js';
import { importInThread } from './openapi-thread.js';

const MAX_AT_ONCE = 2;
const RETRY_AFTER_MS = 5000;

class ImportQuery {
  @IsOptional() @IsString() baseUrl?: string;
  @IsOptional() @IsString() domain?: string;
  @IsOptional() @IsString() credential?: string;
  @IsString({ each: true }) tag: string | string[] = [];
  @IsString({ each: true }) operation: string | string[] = [];
}

@Controller('manage/v1/imports')
export class OpenApiImportController {
  /** Organizations. Each gets one thread, so that none can keep the others waiting. */
  private readonly importing = new Set<string>();

  /** Saves nothing: the answer is a proposal. */
  @Post('openapi')
  @Needs('administer')
  @Upload(async (request, platform) => {
    const { organizationId } = await authorize(request, platform, 'administer');
    return { organizationId, owner: 'imports/openapi' };
  })
  async import(
    @Caller() { organizationId }: Manager,
    @Query() query: Record<string, unknown>,
    @Body() body: Buffer | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { tag, operation, ...given } = readQuery(ImportQuery, query);
    if (this.importing.has(organizationId) || this.importing.size >= MAX_AT_ONCE) {
      throw ApiError.retryLater(429, 'RATE_LIMITED', 'Another import is running. Try again shortly.', RETRY_AFTER_MS);
    }
    this.importing.add(organizationId);
    const options = { ...given, tags: [tag].flat(), operations: [operation].flat() };
    const result = await importInThread({ bytes: body ?? new Uint8Array(), options }).finally(() =>
      this.importing.delete(organizationId),
    );
    if (!result.ok) throw ApiError.invalid('The specification cannot be imported', result.issues);
    await reply.status(200).type('application/json').send(result.value);
  }
}
