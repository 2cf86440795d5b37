import { Controller, Get } from '@nestjs/common';
import { balancesOf, Caller, Platform } from '#runtime';
import { Needs, type Manager } from '../access/manager-access.js';

@Controller('manage/v1/budgets')
export class BudgetsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Needs('read')
  async list(@Caller() { organizationId }: Manager) {
    const { store, configurations } = this.platform;
    const { policy } = await configurations.current(organizationId);
    return { budgets: await balancesOf(store, organizationId, policy.budgetMetersOf(undefined, new Date())) };
  }
}
