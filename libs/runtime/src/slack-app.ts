import { createHmac, timingSafeEqual } from 'node:crypto';
import { retryAfterMs } from '#egress';
import { isJsonObject, parseProviderReply, type JsonObject } from '#json';
import type { Platform } from './platform.js';

const MAX_CLOCK_DISTANCE_MS = 5 * 60_000;

/** Why a notice was not taken, in words that an administrator may read. */
export class NoticeFailure extends Error {
  constructor(
    message: string,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

/** Gives a reader of the credential's text fields. */
export async function openNoticeCredential({ store, vault }: Platform, organizationId: string, name: string) {
  const stored = await store.credentials.find(organizationId, name);
  if (!stored) throw new NoticeFailure(`The credential "${name}" is not stored`);
  const credential = JSON.parse(vault.open(stored.sealed, ['credential', organizationId, name])) as JsonObject;
  return (field: string): string => {
    const value = credential[field];
    if (typeof value === 'string' && value !== '') return value;
    throw new NoticeFailure(`The credential "${name}" has no ${field}`);
  };
}

/** The Slack app through which one organization is asked for approvals. */
export class SlackApp {
  constructor(
    private readonly platform: Platform,
    private readonly organizationId: string,
    private readonly settings: { credential: string; baseUrl: string },
  ) {}

  /** Slack reports most failures with status 200, so only `ok: true` is success. */
  async call(method: string, body: object, timeoutMs: number): Promise<JsonObject> {
    const token = await this.secret('apiKey');
    const outcome = await this.platform.egress.request({
      url: `${this.settings.baseUrl.replace(/\/$/, '')}/${method}`,
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json; charset=utf-8' },
      body: JSON.stringify(body),
      timeoutMs,
    });
    if (outcome.kind !== 'reply') throw new NoticeFailure(outcome.message);
    const parsed = parseProviderReply(outcome.body.toString());
    const reply = isJsonObject(parsed) ? parsed : {};
    if (outcome.status === 200 && reply.ok === true) return reply;
    const code = typeof reply.error === 'string' && /^\w{1,100}$/.test(reply.error) ? reply.error : undefined;
    const waitMs = retryAfterMs(outcome.headers['retry-after'], new Date());
    throw new NoticeFailure(`Slack answered ${code ?? `HTTP ${outcome.status} without "ok"`}`, waitMs);
  }

  async hasSigned(body: Buffer, timestamp: string, signature: string): Promise<boolean> {
    if (!/^\d{1,12}$/.test(timestamp) || !/^v0=[0-9a-f]{64}$/.test(signature)) return false;
    if (Math.abs(Date.now() - Number(timestamp) * 1000) > MAX_CLOCK_DISTANCE_MS) return false;
    const hmac = createHmac('sha256', await this.secret('signingSecret'));
    return timingSafeEqual(
      hmac.update(`v0:${timestamp}:`).update(body).digest(),
      Buffer.from(signature.slice(3), 'hex'),
    );
  }

  private async secret(field: string): Promise<string> {
    return (await openNoticeCredential(this.platform, this.organizationId, this.settings.credential))(field);
  }
}
