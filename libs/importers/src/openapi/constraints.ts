import { compilePattern, FORMATS } from '#catalog';
import { checkStorable, type Json, type JsonObject } from '#json';
import { listOf, proseOf, textOf } from './specification.js';

const TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object', 'null'];
const COUNTS = ['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties'];
const BOUNDS = Object.entries({ minimum: 'exclusiveMinimum', maximum: 'exclusiveMaximum' });
const MAX_CHOICES = 1000;
const MAX_PATTERN_LENGTH = 2000;
const MAX_DESCRIPTION_LENGTH = 240;

const isExact = (value: Json | undefined): value is number =>
  typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
const isScalar = (value: Json) => (value === null || typeof value !== 'object') && checkStorable(value).length === 0;

export const isNullable = (source: JsonObject) => source.nullable === true || source['x-nullable'] === true;

function runs(pattern: string): boolean {
  try {
    return pattern.length <= MAX_PATTERN_LENGTH && Boolean(compilePattern(pattern));
  } catch {
    return false;
  }
}

/** The keywords that hold no other schema, as JSON Schema 2020-12 has them. */
export function constraintsOf(source: JsonObject, notes: Set<string>): JsonObject {
  const schema: JsonObject = {};
  const nulls = isNullable(source) ? [null] : [];
  const isFile = source.type === 'file';
  const types = [isFile ? 'string' : source.type]
    .flat()
    .filter((type) => TYPES.includes(textOf(type)))
    .map(textOf);
  const allowed = [...new Set([...types, ...nulls.map(String)])];
  if (types.length > 0) schema.type = allowed.length > 1 ? allowed : allowed.join();

  // A default in the schema would be added to every request, which the API may treat differently from leaving it out.
  const fallback = source.default ?? null;
  const told = fallback !== null && isScalar(fallback) ? `(API default: ${proseOf(JSON.stringify(fallback), 60)})` : '';
  const description = `${proseOf(source.description, MAX_DESCRIPTION_LENGTH)} ${told}`.trim();
  if (description) schema.description = description;

  // YAML reads the choices of `{type: string, enum: [1, 2]}` as numbers.
  const spelled = (value: Json) =>
    source.type === 'string' && (isExact(value) || typeof value === 'boolean') ? String(value) : value;
  const choices = (source.const === undefined ? listOf(source.enum) : [source.const]).map(spelled);
  const fits = choices.length <= MAX_CHOICES && choices.every(isScalar) && source.type !== 'array';
  if (choices.length > 0 && fits) schema.enum = [...new Set([...choices, ...nulls])];
  else if (choices.length > 0) notes.add('A list of allowed values is not checked');

  for (const keyword of COUNTS) {
    const count = source[keyword];
    if (isExact(count) && Number.isInteger(count) && count >= 0) schema[keyword] = count;
  }
  for (const [inclusive, exclusive] of BOUNDS) {
    const [bound, strict] = [source[inclusive], source[exclusive]];
    if (isExact(bound)) schema[strict === true ? exclusive : inclusive] = bound;
    if (isExact(strict)) schema[exclusive] = strict;
  }
  if (isExact(source.multipleOf) && source.multipleOf > 0) schema.multipleOf = source.multipleOf;
  if (source.uniqueItems === true) schema.uniqueItems = true;

  const isBytes = isFile || (source.contentMediaType === 'application/octet-stream' && !source.contentEncoding);
  const format = isBytes ? 'binary' : textOf(source.format);
  if (format === 'password') schema['x-sensitive'] = true;
  else if (format !== 'file-id' && Object.hasOwn(FORMATS, format)) schema.format = format;

  // A NUL cannot be stored, but its escape can.
  const pattern = textOf(source.pattern).replaceAll('\0', '\\x00');
  if (pattern && runs(pattern)) schema.pattern = pattern;
  else if (pattern) notes.add(`The pattern ${proseOf(pattern, 80)} is not checked, since RE2 cannot run it`);
  return schema;
}
