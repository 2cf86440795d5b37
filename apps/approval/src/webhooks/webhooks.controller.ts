import { randomBytes } from 'node:crypto';
import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post } from '@nestjs/common';
import { IsInt, Max, Min } from 'class-validator';
import { ulid } from 'ulid';
import { JOBS } from '#queue';
import { ApiError, Caller, Platform, readBody } from '#runtime';
import { EVENT_TYPES, MAX_WEBHOOK_ENDPOINTS, webhookSecretPlace } from '#store';
import { Needs, type Manager } from '../access/manager-access.js';
import { checkSettings, EndpointChange, NewEndpoint } from './endpoint-settings.js';
import { endpointView, found } from './webhook-views.js';

const OVERLAP_RULE = { message: 'Expected a whole number of seconds from 0 to 604800' };

class Rotation {
  @IsInt(OVERLAP_RULE) @Min(0, OVERLAP_RULE) @Max(604_800, OVERLAP_RULE) overlapSeconds = 86_400;
}

@Controller('manage/v1/webhooks')
export class WebhooksController {
  constructor(private readonly platform: Platform) {}

  @Post()
  @Needs('administer')
  async create(@Caller() manager: Manager, @Body() body: Uint8Array | undefined) {
    const { url, events, agents = [], description = '' } = readBody(NewEndpoint, body);
    const settings = { url, events, agents, description };
    await checkSettings(this.platform, manager.organizationId, settings);
    const id = `wh_${ulid()}`;
    const { secret, sealedSecret } = this.newSecret(manager, id);
    const endpoint = await this.platform.store.webhookEndpoints.createIfRoom(manager, {
      ...settings,
      id,
      sealedSecret,
    });
    if (endpoint) return { ...endpointView(manager, endpoint), secret };
    const message = `An organization has at most ${MAX_WEBHOOK_ENDPOINTS} webhooks; delete one first`;
    throw new ApiError(409, 'TOO_MANY_WEBHOOKS', message);
  }

  @Get()
  @Needs('read')
  async list(@Caller() manager: Manager) {
    const endpoints = await this.platform.store.webhookEndpoints.list(manager.organizationId);
    return { webhooks: endpoints.map((endpoint) => endpointView(manager, endpoint)) };
  }

  @Get('event-types')
  @Needs('read')
  eventTypes() {
    return { eventTypes: EVENT_TYPES };
  }

  @Get(':id')
  @Needs('read')
  async read(@Caller() manager: Manager, @Param('id') id: string) {
    return endpointView(
      manager,
      found(await this.platform.store.webhookEndpoints.find(manager.organizationId, id), id),
    );
  }

  @Patch(':id')
  @Needs('administer')
  async change(@Caller() manager: Manager, @Param('id') id: string, @Body() body: Uint8Array | undefined) {
    const changes = readBody(EndpointChange, body);
    await checkSettings(this.platform, manager.organizationId, changes);
    const endpoint = found(await this.platform.store.webhookEndpoints.changeIfPresent(manager, id, changes), id);
    this.platform.queues.nudge(JOBS.deliver, { id });
    return endpointView(manager, endpoint);
  }

  @Delete(':id')
  @HttpCode(204)
  @Needs('administer')
  async delete(@Caller() manager: Manager, @Param('id') id: string): Promise<void> {
    const { store, closing } = this.platform;
    const deleted = found(await store.webhookEndpoints.deleteIfPresent(manager, id), id);
    await store.webhookHistory.discard(deleted, closing.signal);
  }

  @Post(':id/rotate-secret')
  @HttpCode(200)
  @Needs('administer')
  async rotate(@Caller() manager: Manager, @Param('id') id: string, @Body() body: Uint8Array | undefined) {
    const { overlapSeconds } = readBody(Rotation, body);
    const { secret, sealedSecret } = this.newSecret(manager, id);
    const rotated = await this.platform.store.webhookEndpoints.rotateIfPresent(
      manager,
      id,
      sealedSecret,
      overlapSeconds,
    );
    return { ...endpointView(manager, found(rotated, id)), secret };
  }

  private newSecret({ organizationId }: Manager, id: string) {
    const secret = `whsec_${randomBytes(32).toString('base64')}`;
    return { secret, sealedSecret: this.platform.vault.seal(secret, webhookSecretPlace({ organizationId, id })) };
  }
}
