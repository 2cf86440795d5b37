import { isJsonObject, type Json, type JsonObject } from '#json';
import { Unimportable } from '../import-result.js';
import type { Operation } from './operations.js';
import { convertSchema } from './schemas.js';
import { objectOf, textOf, textsOf, type Specification } from './specification.js';
import { styleOf } from './styles.js';

export interface RequestBody {
  schema: JsonObject;
  isRequired: boolean;
  /** The binding's `body`. */
  settings: JsonObject;
}

const [JSON_TYPE, FORM_TYPE, MULTIPART_TYPE] = [
  'application/json',
  'application/x-www-form-urlencoded',
  'multipart/form-data',
];
const FILE = { type: 'string', format: 'file-id' };
/** In order of preference. */
const ENCODINGS: [encoding: string, mediaType: RegExp][] = [
  ['json', /^application\/json\b(?!-)/i],
  ['json', /[/+]json\b|^\*\/\*$/i],
  ['form', /^application\/x-www-form-urlencoded/i],
  ['multipart', /^multipart\/form-data/i],
  ['text', /^text\/|[/+]xml\b/i],
  ['file', /^(?!multipart)/i],
];

/** As OpenAPI 3 would have written it. */
function swaggerBody({ root }: Specification, { definition }: Operation, parameters: JsonObject[]): JsonObject {
  const own = textsOf(definition.consumes);
  const types = own.length > 0 ? own : textsOf(root.consumes);
  const body = parameters.find((parameter) => parameter.in === 'body');
  const fields = parameters.filter((parameter) => parameter.in === 'formData');
  if (fields.length === 0) {
    // Uploads are often declared by their media type alone.
    if (!body && !own.some((type) => /^image\/|pdf$|octet-stream$/.test(type))) return {};
    const media = { schema: body?.schema ?? {} };
    const content = Object.fromEntries((types.length > 0 ? types : [JSON_TYPE]).map((type) => [type, media]));
    return { required: body?.required ?? !body, content };
  }
  const isMultipart =
    fields.some(({ type }) => type === 'file') || (types.includes(MULTIPART_TYPE) && !types.includes(FORM_TYPE));
  const properties = Object.fromEntries(fields.map((field) => [textOf(field.name), { ...field, required: null }]));
  const required = fields.filter((field) => field.required === true).map(({ name }) => textOf(name));
  const media = { schema: { type: 'object', properties, required }, encoding: properties };
  return { required: true, content: { [isMultipart ? MULTIPART_TYPE : FORM_TYPE]: media } };
}

function withFiles(field: Json): Json {
  if (!isJsonObject(field)) return field;
  if (field.format === 'binary')
    return { ...FILE, ...(field.description !== undefined && { description: field.description }) };
  return field.items === undefined ? field : { ...field, items: withFiles(field.items) };
}

export function requestBodyOf(
  specification: Specification,
  operation: Operation,
  parameters: JsonObject[],
  notes: Set<string>,
): RequestBody | undefined {
  const declared = specification.isSwagger
    ? swaggerBody(specification, operation, parameters)
    : specification.resolve(operation.definition.requestBody);
  const content = objectOf(declared.content);
  const offered = Object.keys(content).sort();
  const isRequired = declared.required === true;
  if (offered.length === 0) return undefined;
  if (operation.method === 'GET') {
    if (isRequired) throw new Unimportable('It needs a body, which a GET cannot have');
    notes.add('The optional body is left out, since a GET cannot have one');
    return undefined;
  }
  const [choice] = ENCODINGS.flatMap(([encoding, pattern]) =>
    offered.filter((type) => pattern.test(type)).map((type) => ({ encoding, type })),
  );
  if (!choice) throw new Unimportable(`A body of type ${offered.join(' or ')} cannot be sent`);

  const { encoding, type } = choice;
  const media = objectOf(content[type]);
  const schema = convertSchema(specification, media.schema, notes);
  const label: JsonObject = type === JSON_TYPE || type.includes('*') ? {} : { contentType: type };
  if (encoding === 'file' || (schema.format === 'binary' && encoding !== 'text')) {
    return { schema: FILE, isRequired, settings: { encoding: 'file', ...label } };
  }
  if (encoding === 'json') return { schema, isRequired, settings: { encoding, ...label } };
  if (encoding === 'text') return { schema: { type: 'string' }, isRequired, settings: { encoding, ...label } };

  const fields = Object.entries(objectOf(schema.properties));
  if (encoding === 'multipart') {
    const properties = Object.fromEntries(fields.map(([name, field]) => [name, withFiles(field)]));
    return { schema: { ...schema, type: 'object', properties }, isRequired, settings: { encoding } };
  }
  const styles = fields.flatMap(([name, field]): [string, string][] => {
    const style = styleOf(objectOf(objectOf(media.encoding)[name]), objectOf(field), specification.isSwagger);
    return style ? [[name, style]] : [];
  });
  const settings = { encoding, ...(styles.length > 0 && { styles: Object.fromEntries(styles) }) };
  return { schema: { ...schema, type: 'object' }, isRequired, settings };
}
