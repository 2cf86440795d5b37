/** JSON Schema 2020-12, with the keywords that the reference page reads. */
export interface Schema {
  $ref?: string;
  type?: string;
  format?: string;
  description?: string;
  enum?: readonly unknown[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  anyOf?: Schema[];
  [keyword: string]: unknown;
}

/** A name that ends in `?` is optional. */
export type Fields = Record<string, Schema>;

export const COMPONENT_PREFIX = '#/components/schemas/';

const registered = new Map<string, Schema>();
export const components: ReadonlyMap<string, Schema> = registered;

/** Gives a reference to the schema. Generated clients name their types after it, so a name never changes. */
export function component(name: string, schema: Schema): Schema {
  if (registered.has(name)) throw new Error(`Two schemas are named ${name}`);
  registered.set(name, schema);
  return { $ref: COMPONENT_PREFIX + name };
}

export function readFields(fields: Fields) {
  return Object.entries(fields).map(([key, schema]) => ({
    name: key.replace(/\?$/, ''),
    required: !key.endsWith('?'),
    schema,
  }));
}

/** Open to further fields, since later releases add some. */
export function object(fields: Fields): Schema {
  const read = readFields(fields);
  const required = read.filter((field) => field.required).map(({ name }) => name);
  const properties = Object.fromEntries(read.map(({ name, schema }) => [name, schema]));
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

export const model = (name: string, fields: Fields) => component(name, object(fields));
export const list = (items: Schema): Schema => ({ type: 'array', items });
export const choice = (...values: string[]): Schema => ({ type: 'string', enum: values });
export const either = (...anyOf: Schema[]): Schema => ({ anyOf });
export const nullable = (schema: Schema) => either(schema, { type: 'null' });
export const noted = (schema: Schema, description: string): Schema => ({ ...schema, description });
export const textUpTo = (maxLength: number): Schema => ({ type: 'string', maxLength });

export const text: Schema = { type: 'string' };
export const texts = list(text);
export const integer: Schema = { type: 'integer' };
export const number: Schema = { type: 'number' };
export const flag: Schema = { type: 'boolean' };
export const time: Schema = { type: 'string', format: 'date-time' };
export const url: Schema = { type: 'string', format: 'uri' };
export const fraction: Schema = { type: 'number', minimum: 0, maximum: 1 };
export const decimal = noted(text, 'An exact decimal');
export const anyJson: Schema = {};
export const anyObject: Schema = { type: 'object', additionalProperties: true };
export const jsonSchema = noted(anyObject, 'A JSON Schema');

export const PAGING: Fields = {
  'limit?': { type: 'integer', minimum: 1, maximum: 200, default: 50 },
  'cursor?': noted(text, 'The nextCursor of the page before'),
};
export const PERIOD: Fields = {
  'from?': noted(text, 'A date (midnight UTC) or a time with its zone'),
  'to?': noted(text, 'As `from`; exclusive'),
};

export function page(name: string, item: Schema, further: Fields = {}): Schema {
  return object({ [name]: list(item), nextCursor: noted(nullable(text), 'Null on the last page'), ...further });
}
