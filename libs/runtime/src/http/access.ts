import { createParamDecorator, SetMetadata, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Platform } from '../platform.js';
import { ApiError } from './api-error.js';

/** Answers with who is calling, or throws. */
export type AccessCheck = (request: FastifyRequest, platform: Platform) => Promise<unknown>;

const ACCESS = 'intentgate:access';
const callers = new WeakMap<FastifyRequest, unknown>();

/**
 * Every route declares its check through this; one that declares none is closed.
 * The label says who passes: `public`, `agent`, `session` or a management permission.
 */
export const Access = (check: AccessCheck, label: string): MethodDecorator => SetMetadata(ACCESS, { check, label });

export function declaredAccess(handler: object) {
  return Reflect.getMetadata(ACCESS, handler) as { check: AccessCheck; label: string } | undefined;
}

export const Public = (): MethodDecorator => Access(() => Promise.resolve(undefined), 'public');

/** What the route's access check answered. */
export const Caller = createParamDecorator((_: unknown, context: ExecutionContext) =>
  callers.get(context.switchToHttp().getRequest<FastifyRequest>()),
);

export class AccessGuard implements CanActivate {
  constructor(private readonly platform: Platform) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const check = declaredAccess(context.getHandler())?.check;
    if (!check) throw new ApiError(403, 'FORBIDDEN', 'This route declares no permission, so nobody may use it');
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    callers.set(request, await check(request, this.platform));
    // PostgreSQL cannot compare such text, and no name of ours holds it.
    if (request.url.includes('%00')) {
      throw ApiError.invalid('The URL is not valid', [{ field: 'url', message: 'Must not contain a NUL character' }]);
    }
    return true;
  }
}
