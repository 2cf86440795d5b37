import { getOwn, isJsonObject, type Json, type JsonObject } from '#json';
import { Unimportable } from '../import-result.js';
import { constraintsOf, isNullable } from './constraints.js';
import { listOf, objectOf, textsOf, type Specification } from './specification.js';

/** Tried in turn, until the schema fits. */
const DEPTHS = [9, 6, 4, 3, 2, 1];
const MAX_SUBSCHEMAS = 300;
const MAX_TOP_SUBSCHEMAS = 2000;
const MAX_MERGES = 20_000;
const MAX_MERGE_DEPTH = 32;
const UNCHECKED = [
  ...['not', 'if', 'contains', 'prefixItems', 'patternProperties', 'propertyNames'],
  ...['dependentRequired', 'dependentSchemas', 'unevaluatedProperties', '$dynamicRef'],
];

class TooLarge extends Error {}

/** Writes references out. Whatever it leaves out makes the schema accept more, never less. */
class Expansion {
  readonly notes = new Set<string>();
  private subschemas = 0;
  private merges = 0;

  constructor(
    private readonly specification: Specification,
    private readonly maxDepth: number,
  ) {}

  /** `trail` holds the references around this place. */
  convert(written: Json | undefined, trail: string[], depth: number): JsonObject {
    if (++this.subschemas > (this.maxDepth > 1 ? MAX_SUBSCHEMAS : MAX_TOP_SUBSCHEMAS)) throw new TooLarge();
    const followed: string[] = [];
    const source = this.merge(written, followed, 0);
    const schema = constraintsOf(source, this.notes);
    for (const keyword of UNCHECKED) if (keyword in source) this.notes.add(`"${keyword}" is not checked`);
    if (!(
      source.properties ??
      source.items ??
      source.oneOf ??
      source.anyOf ??
      source.required ??
      source.additionalProperties
    )) {
      return schema;
    }

    // Only the first reference: the others are bases, which a member may share without recurring.
    const own = followed.slice(0, 1);
    const recurs = own.some((reference) => trail.includes(reference));
    if (recurs || depth >= this.maxDepth) {
      this.notes.add(
        recurs ? 'A schema is not checked where it recurs' : `Values are checked only ${depth} levels deep`,
      );
      return { ...schema, $comment: 'The contents are not checked' };
    }
    const inner = (child: Json | undefined) => this.convert(child, [...trail, ...own], depth + 1);
    Object.assign(schema, this.members(source, inner));
    if (isJsonObject(source.items) && !source.prefixItems) schema.items = inner(source.items);
    // Alternatives often overlap, and more so once cut, so that "exactly one" would refuse good values.
    const branches = listOf(source.oneOf ?? source.anyOf).map(inner);
    if (branches.length > 0) schema.anyOf = isNullable(source) ? [...branches, { type: 'null' }] : branches;
    return schema;
  }

  private members(source: JsonObject, inner: (child: Json) => JsonObject): JsonObject {
    const declared = Object.entries(objectOf(source.properties));
    const isOutput = ([, child]: [string, Json]) => this.merge(child, [], 0).readOnly === true;
    const outputs = new Set(declared.filter(isOutput).map(([name]) => name));
    const inputs = declared.filter(([name]) => !outputs.has(name));
    const required = [...new Set(textsOf(source.required))].filter((name) => !outputs.has(name));
    const others = source.patternProperties ? true : source.additionalProperties;
    return {
      ...(required.length > 0 && { required }),
      ...(inputs.length > 0 && { properties: Object.fromEntries(inputs.map(([name, child]) => [name, inner(child)])) }),
      ...(others !== undefined && { additionalProperties: isJsonObject(others) ? inner(others) : others !== false }),
    };
  }

  /** Folds `$ref` and `allOf` in. */
  private merge(written: Json | undefined, followed: string[], depth: number): JsonObject {
    if (++this.merges > MAX_MERGES) throw new TooLarge();
    if (depth > MAX_MERGE_DEPTH)
      throw new Unimportable(`Schemas extend each other over ${MAX_MERGE_DEPTH} levels deep`);
    const { $ref, allOf, ...own } = objectOf(written);
    const bases = [...listOf(allOf)];
    if (typeof $ref === 'string' && !followed.includes($ref)) {
      followed.push($ref);
      bases.unshift(this.specification.target($ref));
    }
    return [...bases.map((base) => this.merge(base, followed, depth + 1)), own].reduce(combine);
  }
}

function combine(base: JsonObject, part: JsonObject): JsonObject {
  const merged = { ...base, ...part };
  if (base.required && part.required) merged.required = [...listOf(base.required), ...listOf(part.required)];
  if (base.properties && part.properties) {
    const inherited = objectOf(base.properties);
    const refined = Object.entries(objectOf(part.properties)).map(([name, child]): [string, Json] => {
      const earlier = getOwn(inherited, name);
      return [name, earlier === undefined ? child : { allOf: [earlier, child] }];
    });
    merged.properties = { ...inherited, ...Object.fromEntries(refined) };
  }
  return merged;
}

export function convertSchema(specification: Specification, written: Json | undefined, notes: Set<string>): JsonObject {
  for (const maxDepth of DEPTHS) {
    const expansion = new Expansion(specification, maxDepth);
    try {
      const schema = expansion.convert(written, [], 0);
      for (const note of expansion.notes) notes.add(note);
      return schema;
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
    }
  }
  throw new Unimportable('A schema is too large, even at its top level');
}
