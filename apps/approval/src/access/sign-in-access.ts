import type { FastifyRequest } from 'fastify';
import ipaddr from 'ipaddr.js';
import { Access, ApiError, hashToken, type Platform } from '#runtime';

const WINDOW_MS = 5 * 60_000;
const ATTEMPTS_PER_ACCOUNT = 10;
const ATTEMPTS_PER_CLIENT = 100;

/** A client that sends neither header is no browser, and so carries nobody's cookies unasked. */
function isCrossSite({ headers }: FastifyRequest, publicUrl: string): boolean {
  const { origin, host, 'sec-fetch-site': site } = headers;
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  if (origin === undefined || origin === new URL(publicUrl).origin) return false;
  return !URL.canParse(origin) || new URL(origin).host !== host;
}

/** An IPv6 client has a whole /64 to itself. */
function networkOf(client: string): string {
  if (!ipaddr.isValid(client)) return 'unknown';
  const address = ipaddr.process(client);
  return address.kind() === 'ipv4' ? address.toString() : address.toByteArray().slice(0, 8).join('.');
}

async function throttle({ rateLimiter }: Platform, key: string, limit: number): Promise<void> {
  const waitMs = await rateLimiter.take({ key: `sign-in/${key}`, limit, windowMs: WINDOW_MS });
  if (waitMs === 0) return;
  const message = `Too many attempts. Try again in ${Math.ceil(waitMs / 60_000)} min.`;
  throw ApiError.retryLater(429, 'RATE_LIMITED', message, waitMs);
}

/** Counted whether or not the address is anyone's, so that a refusal tells nothing. */
export function throttleAccount(platform: Platform, email: string): Promise<void> {
  return throttle(platform, `account/${hashToken(email)}`, ATTEMPTS_PER_ACCOUNT);
}

/** Open to all, but throttled per client, and closed to posts from another site's pages. */
export const SignInStep = (): MethodDecorator =>
  Access(async (request, platform) => {
    if (request.method === 'POST' && isCrossSite(request, platform.settings.publicUrl)) {
      throw new ApiError(403, 'CSRF_REFUSED', "Sign in from the console's own pages");
    }
    await throttle(platform, `client/${networkOf(request.ip)}`, ATTEMPTS_PER_CLIENT);
  }, 'public');
