import { Body, Controller, Delete, Get, HttpCode, Post, Put, Query, Res } from '@nestjs/common';
import { IsOptional } from 'class-validator';
import type { FastifyReply } from 'fastify';
import { ApiError, Caller, generateToken, Platform, Public, readBody, readQuery } from '#runtime';
import { sessionCookie } from './cookies.js';
import { IsAddress, IsNewPassword, IsOrganizationId, IsPassword } from './fields.js';
import { Needs, signedIn, SignedInOnly, type Manager, type SignedInManager } from './manager-access.js';
import { hashPassword, openedBy } from './passwords.js';
import { organizationView, SESSION_TOKEN_PREFIX, sessionView } from './session-view.js';
import { SignInStep, throttleAccount } from './sign-in-access.js';
import { ssoStartUrl } from './sso-urls.js';

class OptionsQuery {
  @IsOptional() @IsOrganizationId() organizationId?: string;
}

class SignIn {
  @IsAddress() email!: string;
  @IsPassword() password!: string;
  @IsOptional() @IsOrganizationId() organizationId?: string;
}

class PasswordChange {
  @IsPassword() currentPassword!: string;
  @IsNewPassword() newPassword!: string;
}

const wrongPair = () => new ApiError(401, 'WRONG_CREDENTIALS', 'The e-mail address or the password is wrong');

@Controller('manage/v1')
export class SessionController {
  constructor(private readonly platform: Platform) {}

  /** For the first organization unless another is named: strangers get no list of organizations. */
  @Get('sign-in-options')
  @Public()
  async options(@Query() query: Record<string, unknown>) {
    const { store, settings } = this.platform;
    const first = await store.organizations.findFirst();
    const { organizationId = first?.id } = readQuery(OptionsQuery, query);
    const connection = organizationId ? await store.sso.find(organizationId) : null;
    return {
      setUpNeeded: !first || !(await store.members.hasOwner(first.id)),
      sso: connection && { label: connection.label, url: ssoStartUrl(settings, connection.organizationId) },
    };
  }

  @Get('session')
  @Needs('read')
  show(@Caller() manager: Manager) {
    return sessionView(this.platform, manager);
  }

  /** Answers with the session, or with `{organizations}` to choose from and no session. */
  @Post('session')
  @HttpCode(200)
  @SignInStep()
  async signIn(@Body() body: Buffer | undefined, @Res({ passthrough: true }) reply: FastifyReply) {
    const { store, settings, log } = this.platform;
    const { email: typed, password, organizationId } = readBody(SignIn, body);
    const email = typed.toLowerCase();
    await throttleAccount(this.platform, email);
    const accounts = (await store.members.passwordsOf(email)).filter(
      ({ member }) => !member.disabledAt && (organizationId ?? member.organizationId) === member.organizationId,
    );
    const opened = await openedBy(password, accounts);
    if (opened.length > 1) {
      const views = opened.map(({ member }) => organizationView(this.platform, member.organizationId));
      return { organizations: await Promise.all(views) };
    }
    const [account] = opened;
    if (!account) {
      // Not awaited: the time of the write would tell that the address is known.
      Promise.all(accounts.map(({ member }) => store.sessions.recordFailure(member))).catch((error: unknown) =>
        log.warn({ err: error }, 'A failed sign-in could not be recorded'),
      );
      throw wrongPair();
    }
    const { token, hash } = generateToken(SESSION_TOKEN_PREFIX);
    if (!(await store.sessions.openIfPasswordUnchanged(account.member, account.passwordHash, hash))) throw wrongPair();
    sessionCookie.write(reply, settings, token);
    return sessionView(this.platform, signedIn(account.member, token));
  }

  @Delete('session')
  @HttpCode(204)
  @SignedInOnly()
  async signOut(@Caller() { member, session }: SignedInManager, @Res({ passthrough: true }) reply: FastifyReply) {
    await this.platform.store.sessions.end(member, session.hash);
    sessionCookie.write(reply, this.platform.settings, '');
  }

  @Put('session/password')
  @HttpCode(204)
  @SignedInOnly()
  async changePassword(@Caller() { member, session }: SignedInManager, @Body() body: Buffer | undefined) {
    const { members } = this.platform.store;
    const { currentPassword, newPassword } = readBody(PasswordChange, body);
    await throttleAccount(this.platform, member.email);
    const accounts = await members.passwordsOf(member.email);
    const own = accounts.filter((account) => account.member.id === member.id);
    const [opened] = await openedBy(currentPassword, own);
    const hashes = opened && { from: opened.passwordHash, to: await hashPassword(newPassword, accounts) };
    if (hashes && (await members.changePasswordIfUnchanged(member, hashes, session.hash))) return;
    const message = own.length > 0 ? 'This is not your password' : 'You have none yet; ask an owner for a reset link';
    throw ApiError.invalid('The password was not changed', [{ field: 'currentPassword', message }]);
  }
}
