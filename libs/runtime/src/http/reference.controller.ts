import { Controller, Get, Inject, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Public } from './access.js';
import type { Route } from './routes.js';

/** Provides a function that lists this process's routes. */
export const HOSTED_ROUTES = Symbol('Hosted routes');

async function buildReference(routes: Route[]) {
  const { buildDocument, referencePage, REFERENCE_PAGE_POLICY } = await import('#openapi');
  const document = buildDocument(routes);
  return { json: JSON.stringify(document), page: referencePage(document), policy: REFERENCE_PAGE_POLICY };
}

/** Public, since it holds nothing of any organization. Built on the first request, to keep starting quick. */
@Controller()
export class ReferenceController {
  private built?: ReturnType<typeof buildReference>;

  constructor(@Inject(HOSTED_ROUTES) private readonly hostedRoutes: () => Route[]) {}

  @Get('openapi.json')
  @Public()
  async document(@Res() reply: FastifyReply): Promise<void> {
    const { json } = await this.reference();
    await reply.type('application/json; charset=utf-8').send(json);
  }

  @Get('docs')
  @Public()
  async page(@Res() reply: FastifyReply): Promise<void> {
    const { page, policy } = await this.reference();
    await reply.type('text/html; charset=utf-8').header('content-security-policy', policy).send(page);
  }

  private reference() {
    return (this.built ??= buildReference(this.hostedRoutes()));
  }
}
