import { Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiError, Caller, Platform } from '#runtime';
import { requireAgent } from '../configuration/configured-agent.js';
import { Needs, type Manager } from './manager-access.js';

@Controller('manage/v1/agents/:name/keys')
export class AgentKeysController {
  constructor(private readonly platform: Platform) {}

  @Post()
  @Needs('administer')
  async create(@Caller() manager: Manager, @Param('name') name: string) {
    await requireAgent(this.platform, manager, name);
    return { ...(await this.platform.agents.issueKey(manager, name)), gatewayUrl: this.platform.settings.gatewayUrl };
  }

  /** Also for an agent that has left the configuration, whose keys would work again if it came back. */
  @Get()
  @Needs('read')
  async list(@Caller() manager: Manager, @Param('name') name: string) {
    return { keys: await this.platform.store.agentKeys.listLive(manager.organizationId, name) };
  }

  @Delete(':id')
  @HttpCode(204)
  @Needs('administer')
  async revoke(@Caller() manager: Manager, @Param('name') name: string, @Param('id') id: string): Promise<void> {
    if (!(await this.platform.agents.revokeKey(manager, name, id))) throw ApiError.notFound(`${name} has no key ${id}`);
  }
}
