import type { EgressReply } from '#egress';
import { cleanText, isJsonObject, parseProviderReply, type Json } from '#json';
import type { Secrets } from './secrets.js';

const MAX_TEXT_LENGTH = 16_384;
const MESSAGE_FIELDS = ['message', 'error_description', 'detail', 'error', 'title'];

/** The reply as JSON, not yet redacted; nothing when it is not JSON or was cut. */
export function replyJson(reply: EgressReply): Json | undefined {
  return reply.truncated ? undefined : parseProviderReply(decode(reply));
}

/** What is kept of a successful reply, whatever it holds. */
export function replyResult(reply: EgressReply, secrets: Secrets): Json {
  if (reply.body.length === 0 && !reply.truncated) return {};
  const json = replyJson(reply);
  if (json !== undefined) return json;
  const text = redactedText(reply, secrets);
  return { text: text.slice(0, MAX_TEXT_LENGTH), truncated: reply.truncated || text.length > MAX_TEXT_LENGTH };
}

/** The status and the provider's own words. The safeguard cuts it to length. */
export function replyMessage(reply: EgressReply, secrets: Secrets): string {
  const json = replyJson(reply);
  const words = json === undefined ? redactedText(reply, secrets) : wordsIn(secrets.redact(json));
  return words.trim() === '' ? `HTTP ${reply.status}` : `HTTP ${reply.status}: ${words.trim()}`;
}

function wordsIn(json: Json): string {
  if (typeof json === 'string') return json;
  const inner = isJsonObject(json) ? MESSAGE_FIELDS.map((field) => json[field]).find(isWorded) : undefined;
  return inner === undefined ? JSON.stringify(json) : wordsIn(inner);
}

function isWorded(value: Json | undefined): boolean {
  return (typeof value === 'string' && value !== '') || isJsonObject(value);
}

function redactedText(reply: EgressReply, secrets: Secrets): string {
  const text = cleanText(decode(reply));
  return reply.truncated ? secrets.redactCutText(text) : secrets.redactText(text);
}

function decode({ body, headers, truncated }: EgressReply): string {
  const declared = /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1];
  const marked = { fffe: 'utf-16le', feff: 'utf-16be', efbb: 'utf-8' }[body.toString('hex', 0, 2)];
  // Streaming leaves out a character that the cut split in two.
  const options = { stream: truncated };
  try {
    return new TextDecoder(marked ?? declared).decode(body, options);
  } catch {
    return new TextDecoder().decode(body, options);
  }
}
