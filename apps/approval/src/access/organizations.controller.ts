import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { Matches } from 'class-validator';
import { Caller, generateToken, MANAGEMENT_TOKEN_PREFIX, Platform, readBody, readQuery } from '#runtime';
import { PageQuery, readPage } from '../paging.js';
import { Needs, type Manager } from './manager-access.js';

class NewOrganization {
  @Matches(/^(?=.*\S).{1,200}$/, { message: 'Expected one line of 1 to 200 characters' }) name!: string;
}

@Controller('manage/v1/organizations')
export class OrganizationsController {
  constructor(private readonly platform: Platform) {}

  @Post()
  @Needs('operate')
  async create(@Caller() { actor }: Manager, @Body() body: Buffer | undefined) {
    const { name } = readBody(NewOrganization, body);
    const { token, hash } = generateToken(MANAGEMENT_TOKEN_PREFIX);
    const ownerToken = { name: 'Owner token', hash, role: 'owner' as const };
    return { id: await this.platform.store.organizations.create({ name, actor, token: ownerToken }), token };
  }

  @Get()
  @Needs('operate')
  async list(@Query() query: Record<string, unknown>) {
    const { rows, nextCursor } = await readPage(
      readQuery(PageQuery, query),
      ({ cursor, limit }) => this.platform.store.organizations.list({ after: cursor, limit }),
      (organization) => organization.id,
    );
    return { organizations: rows, nextCursor };
  }
}
