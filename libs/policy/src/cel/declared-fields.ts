import { getOwn, isJsonObject, type Json, type JsonObject } from '#json';

/** A field's name, or null for any element of a list. */
export type Step = string | null;

export type Presence =
  | { kind: 'always' | 'optional' | 'open' }
  /** The last step is not among the `declared` names. */
  | { kind: 'absent'; declared: string[] };

const BRANCHES = ['anyOf', 'oneOf', 'if', 'then', 'else'];

/** What a schema says of the last step of a path. It is `open` wherever the schema leaves room for doubt. */
export function presenceOf(root: JsonObject, path: readonly Step[]): Presence {
  let schemas: Json[] = [root];
  let presence: Presence = { kind: 'always' };
  for (const step of path) {
    const possible = partsOf(root, schemas, ['allOf', ...BRANCHES]);
    if (possible.some((part) => '$dynamicRef' in part || ('$ref' in part && !targetOf(root, part)))) {
      return { kind: 'open' };
    }
    const children = possible.flatMap((part) =>
      step === null ? [part.items ?? [], part.prefixItems ?? []].flat() : (getOwn(propertiesOf(part), step) ?? []),
    );
    if (children.length === 0) {
      if (step === null) return { kind: 'open' };
      const declared = possible.flatMap((part) => Object.keys(propertiesOf(part)));
      const isClosed = declared.length > 0 || partsOf(root, schemas, ['allOf']).some(holdsNoFields);
      return isClosed && !possible.some(invitesOthers) ? { kind: 'absent', declared } : { kind: 'open' };
    }
    const isRequired = partsOf(root, schemas, ['allOf']).some(
      ({ required }) => Array.isArray(required) && required.includes(step),
    );
    const hasDefault = partsOf(root, children, ['allOf']).some((part) => 'default' in part);
    presence = { kind: step === null || isRequired || hasDefault ? 'always' : 'optional' };
    schemas = children;
  }
  return presence;
}

function partsOf(root: JsonObject, schemas: Json[], keywords: string[]): JsonObject[] {
  const parts = new Set(schemas.filter(isJsonObject));
  for (const part of parts) {
    const dependent = keywords.includes('if') ? Object.values(part.dependentSchemas ?? part.dependencies ?? {}) : [];
    const linked: unknown[] = [targetOf(root, part), ...keywords.flatMap((keyword) => part[keyword]), dependent].flat();
    for (const schema of linked) if (isJsonObject(schema)) parts.add(schema);
  }
  return [...parts];
}

function targetOf(root: JsonObject, { $ref }: JsonObject): Json | undefined {
  if (typeof $ref !== 'string' || !/^#(?:\/|$)/.test($ref)) return undefined;
  let target: Json | undefined = root;
  for (const name of $ref.split('/').slice(1)) {
    target = isJsonObject(target) ? getOwn(target, name.replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
  }
  return target;
}

function propertiesOf({ properties }: JsonObject): JsonObject {
  return isJsonObject(properties) ? properties : {};
}

function holdsNoFields({ type, additionalProperties }: JsonObject): boolean {
  return additionalProperties === false || (type !== undefined && ![type].flat().includes('object'));
}

function invitesOthers(schema: JsonObject): boolean {
  return Boolean(schema.additionalProperties) || Boolean(schema.unevaluatedProperties) || 'patternProperties' in schema;
}
