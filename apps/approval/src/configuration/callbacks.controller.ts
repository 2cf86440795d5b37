import { Controller, Get } from '@nestjs/common';
import { bindingsOf, callbackUrlOf, Caller, Platform } from '#runtime';
import { Needs, type Manager } from '../access/manager-access.js';

@Controller('manage/v1/callbacks')
export class CallbacksController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Needs('administer')
  async list(@Caller() { organizationId }: Manager) {
    const callbacks = [];
    for (const binding of bindingsOf(await this.platform.configurations.current(organizationId))) {
      const url = await callbackUrlOf(this.platform, organizationId, binding);
      if (url) callbacks.push({ capability: binding.key, connector: binding.connector, url });
    }
    return { callbacks };
  }
}
