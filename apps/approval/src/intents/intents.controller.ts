import { Body, Controller, Get, HttpCode, Param, Post, Query, StreamableFile } from '@nestjs/common';
import { Allow, IsIn, IsOptional, Matches } from 'class-validator';
import { resolve, resolvePayment } from '#intents';
import type { Json } from '#json';
import { ApiError, Caller, Platform, readBody } from '#runtime';
import { resultsFor, seesLinks } from '../access/discretion.js';
import { Needs, type Manager } from '../access/manager-access.js';
import { detailOf, intentNotFound, summaryOf } from './intent-views.js';
import { readSearch } from './search-query.js';
import { EXPORT_FORMATS, exportStream, searchPage } from './search-results.js';

class ResolutionBody {
  @IsIn(['succeeded', 'failed'], { message: 'Expected "succeeded" or "failed"' }) outcome!: 'succeeded' | 'failed';
  @Allow() result?: Json;
  @Matches(/^(?=\s*\S).{1,4000}$/s, { message: 'Say in up to 4000 characters how you found out' }) comment!: string;
}

class PaymentResolutionBody {
  @IsIn(['settled', 'not_charged'], { message: 'Expected "settled" or "not_charged"' }) outcome!:
    'settled' | 'not_charged';
  @IsOptional() @Matches(/^0x[0-9a-f]{64}$/i, { message: 'Expected a transaction hash' }) transaction?: string;
  @Matches(/^(?=\s*\S).{1,4000}$/s, { message: 'Say in up to 4000 characters how you found out' }) comment!: string;
}

@Controller('manage/v1/intents')
export class IntentsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Needs('read')
  async search(@Caller() manager: Manager, @Query() raw: Record<string, unknown>) {
    const { format, filter, paging } = readSearch(raw);
    const search = { manager, filter: { ...filter, skipsSigningLinks: !seesLinks(manager) }, paging };
    if (format === 'json') return searchPage(this.platform, search);
    return new StreamableFile(await exportStream(this.platform, search, format), {
      type: EXPORT_FORMATS[format].type,
      disposition: `attachment; filename="intents.${format}"`,
    });
  }

  @Get(':iecId')
  @Needs('read')
  async read(@Caller() manager: Manager, @Param('iecId') iecId: string) {
    const intent = await this.platform.store.intents.find(manager.organizationId, iecId);
    if (!intent) throw intentNotFound(iecId);
    return resultsFor(manager, await detailOf(this.platform, intent));
  }

  @Post(':iecId/payment-resolution')
  @HttpCode(200)
  @Needs('decide')
  async resolvePayment(@Caller() manager: Manager, @Param('iecId') iecId: string, @Body() body: Buffer | undefined) {
    const resolution = { ...readBody(PaymentResolutionBody, body), actor: manager.actor };
    if (resolution.outcome === 'not_charged' && resolution.transaction) {
      const issue = { field: 'transaction', message: 'Only a settled payment has a transaction' };
      throw ApiError.invalid('The request is not valid', [issue]);
    }
    const changed = await this.platform.lifecycle.change(
      () => this.platform.store.intents.find(manager.organizationId, iecId),
      (intent) => resolvePayment(intent, resolution, new Date()),
    );
    if (!changed) throw intentNotFound(iecId);
    if (changed.outcome) return resultsFor(manager, await summaryOf(this.platform, changed.outcome.after));
    throw new ApiError(409, 'NOT_UNKNOWN', 'Only an unknown payment can be settled', {
      iecId,
      state: changed.intent.state,
    });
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
    if (changed.outcome) return resultsFor(manager, await summaryOf(this.platform, changed.outcome.after));
    const { state, originalId, execution } = changed.intent;
    const payableUntil = state === 'OUTCOME_UNKNOWN' && execution?.payableUntil;
    if (payableUntil) {
      const message = `The seller can take the signed payment until ${payableUntil}. Look again after that.`;
      throw new ApiError(409, 'STILL_PAYABLE', message, { iecId, payableUntil });
    }
    const why = originalId === null ? `The intent is ${state}` : `This is a repeat of ${originalId}`;
    throw new ApiError(409, 'NOT_UNKNOWN', `${why}; only an unknown outcome can be settled`, { iecId, state });
  }
}
