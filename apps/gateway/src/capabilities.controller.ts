import { Controller, Get, Param, Query } from '@nestjs/common';
import { IsOptional, IsString } from 'class-validator';
import {
  capabilityNotFound,
  detailOf,
  requireBinding,
  summaryOf,
  usableBindings,
  capabilityIdOf,
  type CapabilityName,
  type AgentCaller,
} from '#intake';
import { Caller, readQuery } from '#runtime';
import { AgentsOnly } from './agent-access.js';

class SchemaQuery {
  @IsOptional() @IsString() version?: string;
}

@Controller('agent/v1/capabilities')
export class CapabilitiesController {
  @Get()
  @AgentsOnly()
  list(@Caller() caller: AgentCaller) {
    return { capabilities: usableBindings(caller).map(({ capability }) => summaryOf(caller, capability.definition)) };
  }

  @Get(':domain/:action/:entity')
  @AgentsOnly()
  describe(@Caller() caller: AgentCaller, @Param() name: CapabilityName, @Query() query: Record<string, unknown>) {
    const id = capabilityIdOf(name);
    if (!caller.configuration.policy.admits(caller.agent, id)) throw capabilityNotFound(caller, id);
    return detailOf(caller, requireBinding(caller, id, readQuery(SchemaQuery, query).version));
  }
}
