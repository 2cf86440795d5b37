import { Controller, Get } from '@nestjs/common';
import type { AgentCaller } from '#intake';
import { balancesOf, Caller, Platform } from '#runtime';
import { AgentsOnly } from './agent-access.js';

@Controller('agent/v1/budgets')
export class BudgetsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @AgentsOnly()
  async list(@Caller() { organizationId, agent, configuration }: AgentCaller) {
    const meters = configuration.policy.budgetMetersOf(agent, new Date());
    return { budgets: await balancesOf(this.platform.store, organizationId, meters) };
  }
}
