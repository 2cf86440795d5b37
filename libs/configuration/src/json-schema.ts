import { z } from 'zod';
import type { JsonObject } from '#json';
import { documentSchema } from './schema/document.js';

/** The document's shape, for editors. In draft 7, which all of them read. */
export function configurationJsonSchema(): JsonObject {
  const schema = z.toJSONSchema(documentSchema, { io: 'input', target: 'draft-7' });
  return { title: 'Intentgate configuration', ...(schema as JsonObject) };
}
