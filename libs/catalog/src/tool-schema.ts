import { isJsonObject, type Json, type JsonObject } from '#json';
import { VALUES_KEYWORD } from './schema/engine.js';
import { NOT_BLANK } from './schema/pattern.js';
import { Preparation, type Subschema } from './schema/preparation.js';
import { typeOf } from './schema/shape.js';

export type ToolSchema = JsonObject & { type: 'object'; properties: JsonObject };

const KEPT = ['default', 'minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'];
/** Some model API refuses each of these, so the description tells of them. */
const TOLD = ['format', 'pattern', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'uniqueItems'];
const ARGUMENT_NAME = /^[\w.-]{1,64}$/;
const MAX_DEPTH = 10;
/** References can multiply a small schema many times over. */
const MAX_REFERENCES = 200;

const objectsIn = (value: Json | undefined) => [value].flat().filter(isJsonObject);
const requiredBy = ({ required }: JsonObject) => [required].flat().filter((name) => typeof name === 'string');
const branchesOf = ({ anyOf, oneOf }: JsonObject) => [...objectsIn(anyOf), ...objectsIn(oneOf)];
const distinct = (schemas: JsonObject[]) => [...new Map(schemas.map((one) => [JSON.stringify(one), one])).values()];

function propertiesOf(schemas: JsonObject[]): Map<string, JsonObject[]> {
  const properties = new Map<string, JsonObject[]>();
  for (const [name, schema] of schemas.flatMap((one) => objectsIn(one.properties).flatMap(Object.entries<Json>))) {
    if (schema !== false) properties.set(name, [...(properties.get(name) ?? []), ...objectsIn(schema)]);
  }
  return properties;
}

function described(schema: JsonObject, notes: string[]): JsonObject {
  const own = typeof schema.description === 'string' ? schema.description : '';
  const description = `${own}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`.trim();
  return description === '' ? schema : { ...schema, description };
}

class Simplifier {
  private referencesLeft = MAX_REFERENCES;

  constructor(private readonly subschemas: Map<string, Subschema>) {}

  /** `trail` holds the references being expanded; one that recurs leaves only its type. */
  simplify(source: JsonObject, trail: string[], depth: number): JsonObject {
    const inner = [...trail];
    const schema = this.merge(source, inner, trail);
    const values = schema.const === undefined ? (schema.enum ?? schema[VALUES_KEYWORD]) : [schema.const];
    const choices = Array.isArray(values) ? values.filter((value) => value !== null) : [];
    const implied = schema.properties ? 'object' : schema.items ? 'array' : choices.map(typeOf);
    const types = [...new Set([schema.type ?? implied].flat())].filter((type) => type !== 'null');
    const plain: JsonObject = {};
    const notes = TOLD.filter((keyword) => schema[keyword] !== undefined && schema[keyword] !== NOT_BLANK).map(
      (keyword) => `${keyword}: ${JSON.stringify(schema[keyword])}`,
    );
    for (const keyword of ['description', ...KEPT]) if (schema[keyword] !== undefined) plain[keyword] = schema[keyword];
    if (choices.length > 0 && choices.every((value) => typeof value === 'string')) plain.enum = choices;
    else if (choices.length > 0) notes.push(`one of ${JSON.stringify(choices)}`);

    if (depth === 0) return described({ ...plain, ...this.object(schema, inner, depth, notes) }, notes);
    const forms = distinct(
      types.length > 0
        ? types.map((type) => this.form(type, schema, inner, depth, notes))
        : branchesOf(schema)
            .filter((branch) => branch.type !== 'null' && depth < MAX_DEPTH)
            .map((branch) => this.simplify(branch, inner, depth + 1)),
    );
    return described({ ...(forms.length > 1 ? { anyOf: forms } : forms[0]), ...plain }, notes);
  }

  private form(type: Json, schema: JsonObject, trail: string[], depth: number, notes: string[]): JsonObject {
    if (type === 'object' && depth < MAX_DEPTH) return this.object(schema, trail, depth, notes);
    if (type !== 'array') return { type };
    const anyOf = depth < MAX_DEPTH ? [...objectsIn(schema.prefixItems), ...objectsIn(schema.items)] : [];
    return { type, items: this.simplify({ anyOf }, trail, depth + 1) };
  }

  /** Alternatives become one object that has the properties of them all, and requires what they all require. */
  private object(schema: JsonObject, outer: string[], depth: number, notes: string[]): JsonObject {
    const trail = [...outer];
    const branches = branchesOf(schema).map((branch) => this.merge(branch, trail, outer));
    const needs = branches.map(requiredBy);
    const shared = (needs[0] ?? []).filter((name) => needs.every((names) => names.includes(name)));
    if (needs.length > 1 && needs.every((names) => names.length > shared.length)) {
      notes.push(`give ${needs.map((names) => names.join(' + ')).join(', or ')}`);
    }
    const properties = new Map<string, JsonObject>();
    const own = propertiesOf([schema]);
    for (const [name, found] of new Map([...propertiesOf(branches), ...own])) {
      const plain = this.simplify(own.has(name) ? { allOf: found } : { anyOf: found }, trail, depth + 1);
      if (depth > 0 || ARGUMENT_NAME.test(name)) properties.set(name, plain);
      else notes.push(`also takes ${JSON.stringify(name)}: ${JSON.stringify(plain)}`);
    }
    if (isJsonObject(schema.additionalProperties)) {
      notes.push(`any other key: ${JSON.stringify(this.simplify(schema.additionalProperties, trail, depth + 1))}`);
    }
    const required = [...new Set([...requiredBy(schema), ...shared])].filter((name) => properties.has(name));
    return { type: 'object', properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) };
  }

  /** Folds `$ref` and `allOf` in, and adds the references that it follows to `followed`. */
  private merge(source: JsonObject, followed: string[], trail: string[]): JsonObject {
    const { $ref } = source;
    const parts = objectsIn(source.allOf).map((part) => this.merge(part, followed, trail));
    const target = typeof $ref === 'string' ? this.subschemas.get($ref)?.schema : undefined;
    if (typeof $ref === 'string' && isJsonObject(target)) {
      const expands = !trail.includes($ref) && this.referencesLeft-- > 0;
      followed.push($ref);
      parts.unshift(expands ? this.merge(target, followed, [...trail, $ref]) : { type: target.type ?? [] });
    }
    if (parts.length === 0) return source;
    parts.push(source);
    const merged: JsonObject = Object.fromEntries(parts.flatMap(Object.entries<Json>));
    const properties = [...propertiesOf(parts)].map(([name, allOf]): [string, Json] => [name, { allOf }]);
    if (properties.length > 0) merged.properties = Object.fromEntries(properties);
    return { ...merged, required: parts.flatMap(requiredBy) };
  }
}

/**
 * A capability's parameters in the small part of JSON Schema that model APIs share: an object at the root,
 * no references, items for every array. It only guides the model; the full schema is what is enforced.
 */
export function toolSchema(parameters: JsonObject): ToolSchema {
  const { schema, subschemas } = new Preparation(parameters, '2020-12');
  const plain = new Simplifier(subschemas).simplify(schema, ['#'], 0);
  delete plain.enum;
  return { ...plain, type: 'object', properties: isJsonObject(plain.properties) ? plain.properties : {} };
}
