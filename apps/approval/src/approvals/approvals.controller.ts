import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { IsIn, IsOptional, Length, MaxLength } from 'class-validator';
import { decide, type DecisionRefusal, type Intent } from '#intents';
import { ApiError, Caller, Platform, readBody, readQuery } from '#runtime';
import { Needs, type Manager } from '../access/manager-access.js';
import { intentNotFound, requestOf } from '../intents/intent-views.js';
import { PageQuery, readPage } from '../paging.js';

class DecisionBody {
  @IsIn(['approve', 'deny'], { message: 'Expected "approve" or "deny"' }) decision!: 'approve' | 'deny';
  @IsOptional() @MaxLength(4000, { message: 'Expected a string of at most 4000 characters' }) comment?: string;
  @IsOptional() @Length(1, 200, { message: 'Expected the digest from GET /manage/v1/approvals' }) digest?: string;
}

function pendingItem(intent: Intent) {
  const { deferrals, risk, budgets = [] } = intent.judgement ?? {};
  return { ...requestOf(intent), ...intent.approval, deferrals, risk, budgets };
}

/** Whoever comes second is told what was decided. */
function conflict(refusal: DecisionRefusal, { id: iecId, state, approval }: Intent): ApiError {
  if (refusal === 'digest_differs') {
    const message = 'This is not the request that you were shown. Look at it again before you decide.';
    return new ApiError(409, 'DIGEST_MISMATCH', message, { iecId, state });
  }
  if (approval?.decidedAt) {
    const { decision, decidedBy, decidedAt } = approval;
    const message = `The request was already ${decision === 'approve' ? 'approved' : 'denied'}`;
    return new ApiError(409, 'ALREADY_DECIDED', message, { iecId, state, decision, decidedBy, decidedAt });
  }
  if (refusal === 'expired' || state === 'EXPIRED') {
    return new ApiError(409, 'APPROVAL_EXPIRED', 'The deadline for this request has passed', {
      iecId,
      state: 'EXPIRED',
    });
  }
  return new ApiError(409, 'NOT_PENDING', `The intent is ${state}, and awaits no approval`, { iecId, state });
}

@Controller('manage/v1/approvals')
export class ApprovalsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Needs('read')
  async list(@Caller() { organizationId }: Manager, @Query() query: Record<string, unknown>) {
    const { intentSearch } = this.platform.store;
    const { rows, nextCursor } = await readPage(
      readQuery(PageQuery, query),
      (page) => intentSearch.find(organizationId, { states: ['PENDING_APPROVAL'] }, { ...page, oldestFirst: true }),
      (intent) => intent.id,
    );
    return { approvals: rows.map(pendingItem), nextCursor };
  }

  @Post(':iecId/decision')
  @HttpCode(200)
  @Needs('decide')
  async decide(@Caller() manager: Manager, @Param('iecId') iecId: string, @Body() body: Buffer | undefined) {
    const choice = { ...readBody(DecisionBody, body), approver: manager.actor };
    const changed = await this.platform.lifecycle.change(
      () => this.platform.store.intents.find(manager.organizationId, iecId),
      (intent) => decide(intent, choice, new Date()),
    );
    if (!changed) throw intentNotFound(iecId);
    if (typeof changed.outcome === 'string') throw conflict(changed.outcome, changed.intent);
    return { iecId, decision: choice.decision, state: changed.outcome.after.state };
  }
}
