import { Controller, Get, Param } from '@nestjs/common';
import { diffConfigurations } from '#configuration';
import { ApiError, Caller, Platform } from '#runtime';
import { documentFor } from '../access/discretion.js';
import { Needs, type Manager } from '../access/manager-access.js';

@Controller('manage/v1/config/versions/:version/changes')
export class ConfigChangesController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Needs('read')
  async list(@Caller() manager: Manager, @Param('version') version: string) {
    const { organizationId } = manager;
    const { configurations } = this.platform.store;
    const saved = /^\d{1,9}$/.test(version) && (await configurations.find(organizationId, Number(version)));
    if (!saved) throw ApiError.notFound(`The configuration has no version ${version}`);
    const previous = await configurations.find(organizationId, Number(version) - 1);
    const before = documentFor(manager, previous?.document ?? {});
    return { changes: diffConfigurations(before, documentFor(manager, saved.document)) };
  }
}
