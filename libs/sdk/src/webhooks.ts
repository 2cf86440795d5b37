import { IntentgateError } from './error.js';

export interface WebhookEvent {
  type: string;
  timestamp: string;
  data: { iecId?: string; [field: string]: unknown };
}

interface Delivery {
  /** Exactly as received, before any parsing. */
  body: string | Uint8Array;
  headers: Headers | Record<string, string | string[] | undefined>;
  secret: string;
  /** Default 300. */
  toleranceSeconds?: number;
}

const HMAC = { name: 'HMAC', hash: 'SHA-256' };
const MAX_SIGNATURES = 16;

const refusal = (message: string) => new IntentgateError('INVALID_WEBHOOK', message);

function fromBase64(text: string) {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return new Uint8Array();
  }
}

function headerOf(headers: Delivery['headers'], name: string): string {
  const entries = typeof headers.get === 'function' ? [[name, headers.get(name)]] : Object.entries(headers);
  const value: unknown = entries.find(([key]) => key?.toLowerCase() === name)?.[1];
  if (!value) throw refusal(`The header ${name} is missing`);
  return [value as string | string[]].flat().join(' ');
}

/** Checks a Standard Webhooks signature and its age, and gives the event. */
export async function verifyWebhook({
  body,
  headers,
  secret,
  toleranceSeconds = 300,
}: Delivery): Promise<WebhookEvent> {
  if (typeof body !== 'string' && !ArrayBuffer.isView(body)) {
    throw IntentgateError.invalid('body', 'Expected the text or bytes as received, not parsed JSON');
  }
  const secretBytes = fromBase64(secret.replace(/^whsec_/, ''));
  if (secretBytes.length === 0) throw IntentgateError.invalid('secret', 'Expected whsec_ followed by base64');
  const timestamp = headerOf(headers, 'webhook-timestamp');
  if (!(Math.abs(Date.now() / 1000 - Number(timestamp)) <= toleranceSeconds)) {
    throw refusal(`The timestamp is not within ${toleranceSeconds} s of now`);
  }

  const text = typeof body === 'string' ? body : new TextDecoder('utf-8', { ignoreBOM: true }).decode(body);
  const signed = new TextEncoder().encode(`${headerOf(headers, 'webhook-id')}.${timestamp}.${text}`);
  const key = await crypto.subtle.importKey('raw', secretBytes, HMAC, false, ['verify']);
  for (const signature of headerOf(headers, 'webhook-signature').split(' ', MAX_SIGNATURES)) {
    if (
      signature.startsWith('v1,') &&
      (await crypto.subtle.verify(HMAC, key, fromBase64(signature.slice(3)), signed))
    ) {
      return JSON.parse(text) as WebhookEvent;
    }
  }
  throw refusal('No signature matches');
}
