import type { JsonObject } from '#json';
import type { RiskMetadata } from '../capability.js';
import { NOT_BLANK } from '../schema/pattern.js';

export type Properties = Record<string, JsonObject>;

/** For parameters: an unknown one is refused. */
export function closed(properties: Properties, required: string[] = []): JsonObject {
  return { ...open(properties, required), additionalProperties: false };
}

/** For results, to which a later release may add. */
export function open(properties: Properties, required: string[] = []): JsonObject {
  return { type: 'object', ...(required.length > 0 && { required }), properties };
}

export const string = (description: string) => ({ type: 'string', description });
export const text = (description: string, maxLength = 255) => ({
  ...string(description),
  pattern: NOT_BLANK,
  maxLength,
});
export const email = (description: string) => ({ ...string(description), format: 'email' });
export const instant = (description: string) => ({ ...string(description), format: 'date-time' });
export const fileId = (description: string) => ({ ...string(description), format: 'file-id' });
export const choice = (values: readonly string[], description: string) => ({
  ...string(description),
  enum: [...values],
});
export const list = (items: JsonObject, description: string) => ({ type: 'array', items, description });

export function integer(minimum: number, maximum: number, description: string): JsonObject {
  return { type: 'integer', minimum, maximum, description };
}

/** Off asks for nothing, so even a provider that lacks the feature accepts `false`. */
export const flag = (description: string) => ({ type: 'boolean', default: false, description });

/** Open here; the bound connector declares its options and refuses all others. */
export const PROVIDER_OPTIONS: JsonObject = {
  type: 'object',
  description: "What only the bound provider offers; the schema's supportedParameters lists it",
};

export const PAGE_PARAMETERS: Properties = {
  limit: { ...integer(1, 100, 'The most items on one page'), default: 20 },
  cursor: text('The nextCursor of the page before; keep the other parameters as they were', 2048),
};

export function page(name: string, item: JsonObject): JsonObject {
  return open({ [name]: list(item, 'One page'), nextCursor: string('Absent on the last page') }, [name]);
}

export const STORED_FILE = open(
  {
    fileId: fileId('GET /agent/v1/files/{fileId} gives the bytes'),
    sha256: string('Of the bytes, in hexadecimal'),
    size: { type: 'integer', description: 'In bytes' },
    contentType: string('As judged from the bytes'),
  },
  ['fileId', 'sha256', 'size', 'contentType'],
);

/** Any result may carry these. */
export const RESULT_NOTES: Properties = {
  warnings: list({ type: 'string' }, 'What the provider ignored or did differently'),
  providerDetails: { type: 'object', description: 'What only this provider reports' },
  test: { type: 'boolean', description: 'True when this was a test, which binds no one' },
};

export const READ: { readOnly: true; riskMetadata: RiskMetadata } = {
  readOnly: true,
  riskMetadata: { reversibility: 1, visibility: 'internal', description: 'Changes nothing' },
};
