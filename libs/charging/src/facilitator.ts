import type { Price } from '#configuration';
import type { SettlementAnswer } from '#intents';
import { isJsonObject, parseStrictJson, type Json, type JsonObject } from '#json';
import { openCredential, type Platform } from '#runtime';

type Reply = { kind: 'reply'; status: number; body: JsonObject } | { kind: 'not_sent' | 'unknown'; message: string };

const TIMEOUTS_MS = { verify: 10_000, settle: 90_000 };
const MAX_REPLY_BYTES = 64 * 1024;
const TURNED_AWAY = [401, 403, 404, 405, 429];
/** Reasons that are found before anything is broadcast. Any other failure may hide a transaction. */
const REFUSED_UNSENT =
  /insufficient|nonce_already_used|valid_before|valid_after|signature|mismatch|unsupported|invalid_(network|payload|scheme|x402)/;

/** Only a code is taken over: free text may quote the signature. */
const reasonOf = (value: Json | undefined) =>
  typeof value === 'string' && /^\w{1,100}$/.test(value) ? value : 'no reason given';

async function present(
  platform: Platform,
  organizationId: string,
  { facilitator }: Price,
  request: { route: keyof typeof TIMEOUTS_MS; body: string; maySend: () => boolean },
): Promise<Reply> {
  const { credential, fault } = await openCredential(platform, organizationId, facilitator.credential);
  if (fault !== undefined) return { kind: 'not_sent', message: fault };
  const apiKey = credential?.apiKey;
  if (credential && typeof apiKey !== 'string') {
    return { kind: 'not_sent', message: `The credential "${facilitator.credential}" has no apiKey` };
  }
  const url = new URL(facilitator.url);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/${request.route}`;
  const outcome = await platform.egress.fenced(request.maySend).request({
    url: url.href,
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      ...(typeof apiKey === 'string' && { authorization: `Bearer ${apiKey}` }),
    },
    body: request.body,
    timeoutMs: TIMEOUTS_MS[request.route],
    maxReplyBytes: MAX_REPLY_BYTES,
  });
  if (outcome.kind !== 'reply') {
    return { kind: outcome.kind === 'lost' ? 'unknown' : 'not_sent', message: outcome.message };
  }
  const json = parseStrictJson(outcome.body.toString());
  return { kind: 'reply', status: outcome.status, body: json.ok && isJsonObject(json.value) ? json.value : {} };
}

export async function verify(
  platform: Platform,
  organizationId: string,
  price: Price,
  body: string,
): Promise<{ kind: 'valid' } | { kind: 'invalid' | 'unavailable'; message: string }> {
  const reply = await present(platform, organizationId, price, { route: 'verify', body, maySend: () => true });
  if (reply.kind !== 'reply') return { kind: 'unavailable', message: reply.message };
  const { isValid, invalidReason } = reply.body;
  if (isValid === true && reply.status < 300) return { kind: 'valid' };
  return isValid === false && reply.status < 500
    ? { kind: 'invalid', message: reasonOf(invalidReason) }
    : { kind: 'unavailable', message: `The facilitator answered ${reply.status}` };
}

export async function settle(
  platform: Platform,
  organizationId: string,
  price: Price,
  body: string,
  maySend: () => boolean,
): Promise<SettlementAnswer> {
  const reply = await present(platform, organizationId, price, { route: 'settle', body, maySend });
  if (reply.kind !== 'reply') return reply;
  const { success, transaction, errorReason } = reply.body;
  if (success === true && typeof transaction === 'string' && /^0x[0-9a-f]{64}$/i.test(transaction)) {
    return { kind: 'settled', transaction };
  }
  if (success === false) {
    const reason = reasonOf(errorReason);
    const isFinal = !transaction && reply.status < 500 && REFUSED_UNSENT.test(reason);
    return { kind: isFinal ? 'refused' : 'unknown', message: reason, nonceUsed: reason.includes('nonce_already_used') };
  }
  const kind = TURNED_AWAY.includes(reply.status) ? 'not_sent' : 'unknown';
  return { kind, message: `The facilitator answered ${reply.status}` };
}
