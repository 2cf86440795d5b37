import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { Allow, IsIn, IsOptional, Length, Matches } from 'class-validator';
import { resolve, STORED_STATES, type IntentState } from '#intents';
import type { Json } from '#json';
import { ApiError, Caller, Platform, readBody, readQuery } from '#runtime';
import { Needs, type Manager } from '../access/manager-access.js';
import { PageQuery, readPage } from '../paging.js';
import { detailOf, intentNotFound, summaryOf } from './intent-views.js';

class SearchQuery extends PageQuery {
  @IsOptional() @IsIn(STORED_STATES, { message: `Expected one of ${STORED_STATES.join(', ')}` }) state?: IntentState;
  @IsOptional() @Length(1, 200) agent?: string;
  @IsOptional() @Length(1, 310) capability?: string;
}

class ResolutionBody {
  @IsIn(['succeeded', 'failed'], { message: 'Expected "succeeded" or "failed"' }) outcome!: 'succeeded' | 'failed';
  @Allow() result?: Json;
  @Matches(/^(?=\s*\S).{1,4000}$/s, { message: 'Say in up to 4000 characters how you found out' }) comment!: string;
}

@Controller('manage/v1/intents')
export class IntentsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Needs('read')
  async search(@Caller() { organizationId }: Manager, @Query() raw: Record<string, unknown>) {
    const query = readQuery(SearchQuery, raw);
    const filter = {
      states: query.state && [query.state],
      agent: query.agent,
      capability: query.capability?.toLowerCase(),
    };
    const { rows, nextCursor } = await readPage(
      query,
      (page) => this.platform.store.intentSearch.find(organizationId, filter, page),
      (intent) => intent.id,
    );
    return { intents: await Promise.all(rows.map((intent) => summaryOf(this.platform, intent))), nextCursor };
  }

  @Get(':iecId')
  @Needs('read')
  async read(@Caller() { organizationId }: Manager, @Param('iecId') iecId: string) {
    const intent = await this.platform.store.intents.find(organizationId, iecId);
    if (!intent) throw intentNotFound(iecId);
    return detailOf(this.platform, intent);
  }

  @Post(':iecId/resolution')
  @HttpCode(200)
  @Needs('decide')
  async resolve(@Caller() manager: Manager, @Param('iecId') iecId: string, @Body() body: Buffer | undefined) {
    const resolution = { ...readBody(ResolutionBody, body), actor: manager.actor };
    if (resolution.outcome === 'failed' && resolution.result !== undefined) {
      throw ApiError.invalid('The request is not valid', [{ field: 'result', message: 'Only a success has a result' }]);
    }
    const changed = await this.platform.lifecycle.change(
      () => this.platform.store.intents.find(manager.organizationId, iecId),
      (intent) => resolve(intent, resolution, new Date()),
    );
    if (!changed) throw intentNotFound(iecId);
    if (changed.outcome) return summaryOf(this.platform, changed.outcome.after);
    const { state, originalId } = changed.intent;
    const why = originalId === null ? `The intent is ${state}` : `This is a repeat of ${originalId}`;
    throw new ApiError(409, 'NOT_UNKNOWN', `${why}; only an unknown outcome can be settled`, { iecId, state });
  }
}
