import type { Fields, Schema } from './schema.js';

export type Content = Record<string, { schema: Schema; example?: unknown }>;

export interface Answer {
  description: string;
  content?: Content;
  headers?: Record<string, { description: string; schema: Schema }>;
}

export interface Operation {
  /** Generated clients name their methods after it, so it never changes. */
  id: string;
  summary: string;
  description?: string;
  query?: Fields;
  headers?: Fields;
  body?: Content;
  bodyIsOptional?: true;
  answers: Record<number, Answer>;
  /** The error codes of each status, where they are not the ones that every route has. */
  errors?: Record<number, string>;
}

export interface Area {
  tag: string;
  description: string;
  prefix: string;
  /** By method and path, as in `GET /intents/:iecId`. Permissions are read from the routes themselves. */
  operations: Record<string, Operation>;
}

export const NDJSON = 'application/x-ndjson';
export const FORM = 'application/x-www-form-urlencoded';

export const json = (schema: Schema, example?: unknown): Content => ({ 'application/json': { schema, example } });
export const plain = (type: string): Content => ({ [type]: { schema: { type: 'string' } } });

export function answer(description: string, schema: Schema, example?: unknown): Answer {
  return { description, content: json(schema, example) };
}

export function header(name: string, description: string): Answer['headers'] {
  return { [name]: { description, schema: { type: 'string' } } };
}

export const ok = (schema: Schema, example?: unknown) => ({ 200: answer('OK', schema, example) });
export const created = (schema: Schema) => ({ 201: answer('Created', schema) });
export const accepted = (schema: Schema) => ({ 202: answer('Accepted', schema) });
export const done = { 204: { description: 'Done' } };
export const redirect = (description: string) => ({ 303: { description, headers: header('Location', 'Where to go') } });
