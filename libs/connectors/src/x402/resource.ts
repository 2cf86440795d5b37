import { isUtf8 } from 'node:buffer';
import type { EgressReply } from '#egress';
import type { JsonObject } from '#json';
import type { Call } from '../connector.js';
import { replyJson } from '../reply-content.js';
import { secretsOf } from '../secrets.js';
import { describeLoss, type Purchase } from './payer.js';

const MAX_INLINE_BYTES = 64 * 1024;

/** A paid loss is a success: that spends the budget, and keeps a repeat from paying again. */
export async function outcomeOf(call: Call, purchase: Purchase): Promise<{ result: JsonObject; spent: string }> {
  const { payment } = purchase;
  const resource =
    'reply' in purchase
      ? await resourceIn(call, purchase.reply)
      : { delivered: false, warnings: [describeLoss(purchase)] };
  return { result: { ...resource, ...(payment && { payment }) }, spent: payment?.amount ?? '0' };
}

async function resourceIn(call: Call, reply: EgressReply): Promise<JsonObject> {
  const { status, headers, body, truncated } = reply;
  const contentType = headers['content-type'];
  const head = {
    delivered: true,
    status,
    ...(contentType && { contentType }),
    ...(truncated && { warnings: ['The reply was cut short'] }),
  };
  if (body.length <= MAX_INLINE_BYTES) {
    const json = replyJson(reply);
    if (json !== undefined) return { ...head, body: json };
    if (isUtf8(body) && !body.includes(0)) return { ...head, body: body.toString() };
  }
  try {
    const bytes = Buffer.from(secretsOf(call).redactText(body.toString('latin1')), 'latin1');
    return { ...head, file: await call.files.save(bytes) };
  } catch {
    return { ...head, delivered: false, warnings: ['The resource arrived, but could not be stored. Do not pay again'] };
  }
}
