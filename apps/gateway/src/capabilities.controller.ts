import { Controller, Get, Param, Query } from '@nestjs/common';
import { IsIn, IsOptional, IsString } from 'class-validator';
import {
  capabilityNotFound,
  detailOf,
  requireBinding,
  summaryOf,
  toolOf,
  usableBindings,
  capabilityIdOf,
  type CapabilityName,
  type AgentCaller,
} from '#intake';
import { Caller, readQuery } from '#runtime';
import { AgentsOnly } from './agent-access.js';

class IncludeQuery {
  @IsOptional() @IsIn(['tools'], { message: 'Expected "tools"' }) include?: 'tools';
}

class SchemaQuery extends IncludeQuery {
  @IsOptional() @IsString() version?: string;
}

@Controller('agent/v1/capabilities')
export class CapabilitiesController {
  @Get()
  @AgentsOnly()
  list(@Caller() caller: AgentCaller, @Query('include') asked: unknown) {
    const { include } = readQuery(IncludeQuery, { include: asked });
    const capabilities = usableBindings(caller).map((binding) => ({
      ...summaryOf(caller, binding.capability.definition),
      ...(include && toolOf(binding)),
    }));
    return { capabilities };
  }

  @Get(':domain/:action/:entity')
  @AgentsOnly()
  describe(@Caller() caller: AgentCaller, @Param() name: CapabilityName, @Query() query: Record<string, unknown>) {
    const id = capabilityIdOf(name);
    if (!caller.configuration.policy.admits(caller.agent, id)) throw capabilityNotFound(caller, id);
    const { version, include } = readQuery(SchemaQuery, query);
    const binding = requireBinding(caller, id, version);
    return { ...detailOf(caller, binding), ...(include && toolOf(binding)) };
  }
}
