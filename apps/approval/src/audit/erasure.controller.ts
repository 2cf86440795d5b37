import { Body, Controller, HttpCode, Param, Post } from '@nestjs/common';
import { ApiError, Caller, Platform, readJsonObject } from '#runtime';
import { Needs, type Manager } from '../access/manager-access.js';
import { intentNotFound } from '../intents/intent-views.js';

@Controller('manage/v1/intents')
export class ErasureController {
  constructor(private readonly platform: Platform) {}

  @Post(':iecId/erasure')
  @HttpCode(200)
  @Needs('administer')
  async erase(@Caller() manager: Manager, @Param('iecId') iecId: string, @Body() body: Buffer | undefined) {
    // A field that is ignored here, such as a dry run, could not be made good afterwards.
    const [field] = Object.keys(readJsonObject(body));
    if (field !== undefined) {
      throw ApiError.invalid('The request is not valid', [{ field, message: 'An erasure takes no fields' }]);
    }
    const { intents, erasure } = this.platform.store;
    const intent = await intents.find(manager.organizationId, iecId);
    if (!intent) throw intentNotFound(iecId);
    const { id, state, closedAt, originalId } = intent;
    if (closedAt === null) {
      throw new ApiError(409, 'NOT_CLOSED', `The intent is ${state}; only a closed one can be erased`, {
        iecId,
        state,
      });
    }
    // A repeat and its original hold the same parameters, so they go together.
    const erasedIecIds = await erasure.erase(manager, [originalId ?? id], { cause: 'request' });
    return { iecId: id, erased: true, erasedIecIds };
  }
}
