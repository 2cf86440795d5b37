import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { IsIn, IsISO8601, IsOptional, Matches } from 'class-validator';
import { JOBS } from '#queue';
import { ApiError, Caller, Platform, readBody, readQuery } from '#runtime';
import type { WebhookDeliveryStatus, WebhookEndpoint } from '#store';
import { resultsFor, seesLinks, WITHHELD } from '../access/discretion.js';
import { Needs, type Manager } from '../access/manager-access.js';
import { PageQuery, readPage } from '../paging.js';
import { deliveryView, found } from './webhook-views.js';

const STATUSES: WebhookDeliveryStatus[] = ['pending', 'succeeded', 'failed'];
const STATUS_RULE = { message: `Expected one of ${STATUSES.join(', ')}` };
const TIME_RULE = { message: 'Expected a time with its zone, such as 2026-01-31T09:00:00Z' };

class DeliveryQuery extends PageQuery {
  @IsOptional() @IsIn(STATUSES, STATUS_RULE) status?: WebhookDeliveryStatus;
  @IsOptional() @Matches(/^[\w.]{1,100}$/, { message: 'Expected an event type' }) type?: string;
  @IsOptional() @Matches(/^[0-9A-Z]{26}$/, { message: 'Expected an iecId' }) iecId?: string;
}

class Redelivery {
  @IsOptional() @IsIn(STATUSES, STATUS_RULE) status?: WebhookDeliveryStatus;

  @IsISO8601({ strict: true }, TIME_RULE)
  @Matches(/^[12]\d{3}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/, TIME_RULE)
  since!: string;
}

function numbered({ cursor, limit }: { cursor?: string; limit: number }) {
  if (cursor === undefined || /^\d{1,18}$/.test(cursor)) return { before: cursor, limit };
  const issue = { field: 'cursor', message: 'Expected the nextCursor of an earlier page' };
  throw ApiError.invalid('The query is not valid', [issue]);
}

const noDelivery = (eventId: string) => ApiError.notFound(`This webhook has no delivery of ${eventId}`);

@Controller('manage/v1/webhooks/:id')
export class DeliveriesController {
  constructor(private readonly platform: Platform) {}

  @Get('deliveries')
  @Needs('read')
  async list(@Caller() manager: Manager, @Param('id') id: string, @Query() query: Record<string, unknown>) {
    const { status, type, iecId, ...paging } = readQuery(DeliveryQuery, query);
    const endpoint = await this.endpoint(manager, id);
    const { rows, nextCursor } = await readPage(
      paging,
      (page) => this.history.list(endpoint, { status, type, intentId: iecId }, numbered(page)),
      (delivery) => String(delivery.position),
    );
    return { deliveries: rows.map((delivery) => deliveryView(endpoint, delivery)), nextCursor };
  }

  @Get('deliveries/:eventId')
  @Needs('read')
  async read(@Caller() manager: Manager, @Param('id') id: string, @Param('eventId') eventId: string) {
    const endpoint = await this.endpoint(manager, id);
    const delivery = await this.history.find(endpoint, eventId);
    if (!delivery) throw noDelivery(eventId);
    return resultsFor(manager, { ...deliveryView(endpoint, delivery), event: JSON.parse(delivery.body) as unknown });
  }

  @Get('deliveries/:eventId/attempts')
  @Needs('read')
  async attempts(
    @Caller() manager: Manager,
    @Param('id') id: string,
    @Param('eventId') eventId: string,
    @Query() query: Record<string, unknown>,
  ) {
    const delivery = await this.history.find(await this.endpoint(manager, id), eventId);
    if (!delivery) throw noDelivery(eventId);
    const { rows, nextCursor } = await readPage(
      readQuery(PageQuery, query),
      (page) => this.history.attempts(delivery, numbered(page)),
      (attempt) => String(attempt.number),
    );
    if (seesLinks(manager)) return { attempts: rows, nextCursor };
    // An error page often repeats the path that was asked for.
    return { attempts: rows.map((row) => ({ ...row, responseExcerpt: row.responseExcerpt && WITHHELD })), nextCursor };
  }

  @Post('test')
  @HttpCode(202)
  @Needs('administer')
  async test(@Caller() manager: Manager, @Param('id') id: string) {
    const eventId = await this.history.addTestEvent(manager, await this.enabledEndpoint(manager, id));
    this.platform.queues.nudge(JOBS.deliver, { id });
    return { eventId };
  }

  @Post('deliveries/:eventId/redeliver')
  @HttpCode(202)
  @Needs('administer')
  async redeliver(@Caller() manager: Manager, @Param('id') id: string, @Param('eventId') eventId: string) {
    const endpoint = await this.enabledEndpoint(manager, id);
    if (!(await this.history.redeliverIfPresent(manager, endpoint, eventId))) throw noDelivery(eventId);
    this.platform.queues.nudge(JOBS.deliver, { id });
    return { count: 1 };
  }

  @Post('redeliver')
  @HttpCode(202)
  @Needs('administer')
  async redeliverSince(@Caller() manager: Manager, @Param('id') id: string, @Body() body: Uint8Array | undefined) {
    const { since, status } = readBody(Redelivery, body);
    const endpoint = await this.enabledEndpoint(manager, id);
    const count = await this.history.redeliverSince(manager, endpoint, new Date(since), status);
    this.platform.queues.nudge(JOBS.deliver, { id });
    return { count };
  }

  private get history() {
    return this.platform.store.webhookHistory;
  }

  private async endpoint({ organizationId }: Manager, id: string): Promise<WebhookEndpoint> {
    return found(await this.platform.store.webhookEndpoints.find(organizationId, id), id);
  }

  private async enabledEndpoint(manager: Manager, id: string): Promise<WebhookEndpoint> {
    const endpoint = await this.endpoint(manager, id);
    if (endpoint.disabledAt === null) return endpoint;
    throw new ApiError(409, 'WEBHOOK_DISABLED', 'This webhook is disabled; PATCH it with {"enabled": true} first');
  }
}
