import { z } from 'zod';
import { isJsonObject, type Json, type JsonObject } from '#json';
import type { Failure, ProviderReply } from '../kit/index.js';

/** Atlas writes null for what it lacks. */
export const maybe = <Value>(shape: z.ZodType<Value>) => shape.nullish().transform((value) => value ?? undefined);
export const text = maybe(z.string());
export const OBJECT = z.custom<JsonObject>((value) => isJsonObject(value));

function respelled(value: Json): Json {
  if (Array.isArray(value)) return value.map(respelled);
  return isJsonObject(value) ? camelCased(value) : value;
}

/** Atlas's own data in the spelling of our results, without nulls and its `success` flag. */
export function camelCased(data: Record<string, Json | undefined>): JsonObject {
  const entries = Object.entries(data).flatMap(([name, value]): [string, Json][] =>
    value === null || value === undefined || name === 'success'
      ? []
      : [[name.replace(/_([a-z])/g, (_match, letter: string) => letter.toUpperCase()), respelled(value)]],
  );
  return Object.fromEntries(entries);
}

const MISSING = z.object({ missing_fields: z.array(z.string()) });
const FAILED = z.object({ success: z.literal(false), error: text });
const LIMIT_WINDOW_MS = 3_600_000;

/** The header's unit is not documented: seconds to wait, or a time in seconds or milliseconds. */
function waitMs(reset: number): number {
  const ms = reset > 1e12 ? reset - Date.now() : reset * 1000 - (reset > 1e9 ? Date.now() : 0);
  return Math.min(Math.max(Math.ceil(ms), 1000), LIMIT_WINDOW_MS);
}

export function classify(reply: ProviderReply, usual: Failure | undefined): Failure | undefined {
  if (!usual) {
    const failed = FAILED.safeParse(reply.json).data;
    return failed && { kind: 'unknown', message: `HTTP ${reply.status}, but: ${failed.error ?? 'no success'}` };
  }
  const reset = Number(reply.headers['x-ratelimit-reset']);
  if (usual.kind === 'not_sent' && reset > 0) return { retryAfterMs: waitMs(reset), ...usual };
  const missing = MISSING.safeParse(reply.json).data?.missing_fields;
  return missing ? { ...usual, message: `${usual.message} (${missing.join(', ')})` } : usual;
}
