import { Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { AgentCaller } from '#intake';
import { ApiError, Caller, Platform, receiveFile, sendFile, Upload } from '#runtime';
import { AgentsOnly, authenticateAgent } from './agent-access.js';

function ownerOf({ organizationId, agent, configuration }: AgentCaller) {
  if (configuration.agents.get(agent)?.enabled) return { organizationId, owner: agent };
  throw new ApiError(403, 'FORBIDDEN', `The agent "${agent}" is disabled`);
}

@Controller('agent/v1/files')
export class FilesController {
  constructor(private readonly platform: Platform) {}

  @Post()
  @AgentsOnly()
  @Upload(async ({ headers }, platform) => ownerOf(await authenticateAgent(headers, platform)))
  upload(@Caller() caller: AgentCaller, @Req() request: FastifyRequest) {
    return receiveFile(this.platform, request, ownerOf(caller));
  }

  @Get(':fileId')
  @AgentsOnly()
  async download(@Caller() caller: AgentCaller, @Param('fileId') fileId: string, @Res() reply: FastifyReply) {
    const { organizationId, owner } = ownerOf(caller);
    await sendFile(reply, await this.platform.store.files.find(organizationId, [owner], fileId));
  }
}
