import { Controller, Delete, Get, HttpCode, Param, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiError, Caller, describeFile, Platform, receiveFile, sendFile, Upload } from '#runtime';
import { THE_ORGANIZATION } from '#store';
import { authorize, Needs, type Manager } from '../access/manager-access.js';
import { intentNotFound } from '../intents/intent-views.js';

const ownerOf = ({ organizationId }: Manager) => ({ organizationId, owner: THE_ORGANIZATION });

@Controller('manage/v1')
export class FilesController {
  constructor(private readonly platform: Platform) {}

  @Post('files')
  @Needs('administer')
  @Upload(async (request, platform) => ownerOf(await authorize(request, platform, 'administer')))
  upload(@Caller() manager: Manager, @Req() request: FastifyRequest) {
    return receiveFile(this.platform, request, ownerOf(manager), manager);
  }

  @Get('files')
  @Needs('read')
  async list(@Caller() { organizationId }: Manager) {
    const files = await this.platform.store.files.listOfOrganization(organizationId);
    return { files: files.map((file) => ({ ...describeFile(file), storedAt: file.storedAt })) };
  }

  /** Whoever may read the organization's intents may read their files. */
  @Get('files/:fileId')
  @Needs('read')
  async download(@Caller() { organizationId }: Manager, @Param('fileId') fileId: string, @Res() reply: FastifyReply) {
    const { files } = this.platform.store;
    const own = await files.find(organizationId, [THE_ORGANIZATION], fileId);
    await sendFile(reply, own ?? (await files.findUsed(organizationId, fileId)));
  }

  @Delete('files/:fileId')
  @HttpCode(204)
  @Needs('administer')
  async delete(@Caller() manager: Manager, @Param('fileId') fileId: string): Promise<void> {
    if (!(await this.platform.store.files.deleteOfOrganization(manager, fileId))) {
      throw ApiError.notFound('The organization has no such file of its own');
    }
  }

  @Get('intents/:iecId/files/:fileId')
  @Needs('read')
  async downloadOfIntent(
    @Caller() { organizationId }: Manager,
    @Param() { iecId, fileId }: { iecId: string; fileId: string },
    @Res() reply: FastifyReply,
  ) {
    const { intents, files } = this.platform.store;
    const intent = await intents.find(organizationId, iecId);
    if (!intent) throw intentNotFound(iecId);
    await sendFile(reply, await files.findUsed(organizationId, fileId, [iecId, intent.originalId ?? iecId]));
  }
}
