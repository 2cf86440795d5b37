import { randomBytes } from 'node:crypto';
import { sha256 } from '#json';

export const AGENT_KEY_PREFIX = 'fml_live_';
export const MANAGEMENT_TOKEN_PREFIX = 'igm_';

/** Tokens are random enough that a plain hash protects them. */
export function hashToken(token: string): string {
  return sha256(token);
}

export function generateToken(prefix: string): { token: string; hash: string } {
  const token = prefix + randomBytes(20).toString('hex');
  return { token, hash: hashToken(token) };
}

export function bearerToken(authorization: string | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
}
