export type Json = null | boolean | number | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

/** One mistake in something that a user sent, and where it stands. */
export interface Issue {
  field: string;
  message: string;
  /** Counted from 1; set when the mistake was read from a text. */
  line?: number;
}

export type Checked<T> = { ok: true; value: T } | { ok: false; issues: Issue[] };

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
