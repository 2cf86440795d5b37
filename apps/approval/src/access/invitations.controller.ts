import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { Caller, generateJoinLink, Platform, readBody } from '#runtime';
import type { Invitation, Role } from '#store';
import { IsAddress, IsRole } from './fields.js';
import { Needs, type Manager } from './manager-access.js';
import { granted } from './refusals.js';

class NewInvitation {
  @IsAddress() email!: string;
  @IsRole() role!: Role;
}

function invitationView({ id, kind, email, role, createdBy, createdAt, expiresAt }: Invitation) {
  return { id, kind, email, role, createdBy, createdAt, expiresAt };
}

@Controller('manage/v1')
export class InvitationsController {
  constructor(private readonly platform: Platform) {}

  @Post('invitations')
  @Needs('administer')
  async invite(@Caller() manager: Manager, @Body() body: Buffer | undefined) {
    const { email, role } = readBody(NewInvitation, body);
    const { url, hash } = generateJoinLink(this.platform.settings);
    const outcome = await this.platform.store.invitations.invite(manager, { hash, email: email.toLowerCase(), role });
    return { ...invitationView(granted(outcome, 'invitation')), url };
  }

  /** Whoever holds the link can become that member, so an admin may not make one. */
  @Post('members/:id/password-reset')
  @Needs('own')
  async resetPassword(@Caller() manager: Manager, @Param('id') id: string) {
    const { url, hash } = generateJoinLink(this.platform.settings);
    const outcome = await this.platform.store.invitations.issueReset(manager, id, hash);
    return { ...invitationView(granted(outcome, 'member')), url };
  }

  @Get('invitations')
  @Needs('administer')
  async list(@Caller() manager: Manager) {
    return { invitations: (await this.platform.store.invitations.list(manager.organizationId)).map(invitationView) };
  }

  @Delete('invitations/:id')
  @HttpCode(204)
  @Needs('administer')
  async revoke(@Caller() manager: Manager, @Param('id') id: string): Promise<void> {
    granted(await this.platform.store.invitations.revoke(manager, id), 'invitation');
  }
}
