import { compileSchema } from '#catalog';
import {
  fieldPath,
  getOwn,
  isJsonObject,
  MAX_ISSUES,
  nearestName,
  type Issue,
  type Json,
  type JsonObject,
} from '#json';

export interface SupportDeclaration {
  /**
   * Each optional parameter that the provider honours, by its path without indexes: `title`, `signers.order`.
   * The value is `true`, or JSON Schema keywords that narrow it: `{ maximum: 30 }`. A path under `providerOptions`
   * defines an option, and its value is the option's whole schema. Whatever is not listed is refused.
   */
  accepts?: Record<string, true | JsonObject>;
  /** Paths of accepted parameters that this provider cannot do without. */
  requires?: string[];
}

export interface ParameterSupport {
  /** The capability's schema, narrowed to what the provider honours. */
  schema: () => JsonObject;
  refusals: (parameters: JsonObject) => Issue[];
}

const OPTIONS = 'providerOptions';

export function parameterSupport(full: JsonObject, declaration: SupportDeclaration): ParameterSupport {
  let narrowed: JsonObject | undefined;
  let validator: ReturnType<typeof compileSchema> | undefined;
  const schema = () => (narrowed ??= narrow(full, '', declaration));
  return {
    schema,
    refusals(parameters) {
      validator ??= compileSchema(schema(), 'parameters');
      if (!validator.ok) throw new Error(`A connector's declaration is invalid: ${JSON.stringify(validator.issues)}`);
      const unsupported: Issue[] = [];
      const rest = supportedPart(parameters, full, schema(), ['parameters'], unsupported);
      if (unsupported.length > 0) return unsupported.slice(0, MAX_ISSUES);
      const checked = validator.value(rest as JsonObject);
      return checked.ok
        ? []
        : checked.issues.map(({ field, message }) => ({ field, message: `For the bound provider: ${message}` }));
    },
  };
}

export function propertiesOf(schema: Json | undefined): Record<string, JsonObject> {
  return (isJsonObject(schema) && isJsonObject(schema.properties) ? schema.properties : {}) as Record<
    string,
    JsonObject
  >;
}

/** `prefix` is the schema's own path with a closing dot, or empty at the root. */
function narrow(schema: JsonObject, prefix: string, declaration: SupportDeclaration): JsonObject {
  if (isJsonObject(schema.items)) return { ...schema, items: narrow(schema.items, prefix, declaration) };
  const holdsOptions = `.${prefix}`.endsWith(`.${OPTIONS}.`);
  if (!schema.properties && !holdsOptions) return schema;

  const { accepts = {}, requires = [] } = declaration;
  const under = (paths: string[]) =>
    paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
  const required = [...((schema.required ?? []) as string[]), ...under(requires).filter((path) => !path.includes('.'))];
  const named = new Set([...required, ...under(Object.keys(accepts)).map((path) => path.replace(/\..*/, ''))]);
  const known = holdsOptions ? Object.fromEntries([...named].map((name) => [name, {}])) : propertiesOf(schema);
  const stray = [...named].find((name) => !Object.hasOwn(known, name));
  if (stray !== undefined) throw new Error(`A connector declares ${prefix}${stray}, which is not a parameter`);

  const properties = Object.entries(known)
    .filter(([name]) => named.has(name))
    .map(([name, property]): [string, JsonObject] => {
      const keywords = accepts[prefix + name];
      return [name, { ...narrow(property, `${prefix}${name}.`, declaration), ...(keywords !== true && keywords) }];
    });
  return {
    ...schema,
    ...(required.length > 0 && { required: [...new Set(required)] }),
    properties: Object.fromEntries(properties),
    additionalProperties: false,
  };
}

/** Reports what `narrowed` has no place for, and leaves out what asks for nothing. */
function supportedPart(
  value: Json,
  full: Json | undefined,
  narrowed: Json | undefined,
  path: (string | number)[],
  issues: Issue[],
): Json {
  if (!isJsonObject(full) || !isJsonObject(narrowed)) return value;
  if (Array.isArray(value)) {
    return value.map((item, index) => supportedPart(item, full.items, narrowed.items, [...path, index], issues));
  }
  if (!isJsonObject(value) || !narrowed.properties) return value;
  const supported = propertiesOf(narrowed);
  const kept: JsonObject = {};
  for (const [name, item] of Object.entries(value)) {
    const declared = getOwn(propertiesOf(full), name);
    const isOff = item === false && isJsonObject(declared) && declared.default === false;
    const isEmpty = isJsonObject(item) && Object.keys(item).length === 0;
    if (Object.hasOwn(supported, name)) {
      kept[name] = supportedPart(item, declared, supported[name], [...path, name], issues);
    } else if (!isOff && !(isEmpty && declared) && issues.length < MAX_ISSUES) {
      issues.push({
        field: fieldPath([...path, name]),
        message: unsupported(name, Object.keys(supported), narrowed, !declared),
      });
    }
  }
  return kept;
}

function unsupported(name: string, supported: string[], holder: JsonObject, isOption: boolean): string {
  const near = isOption ? nearestName(name, supported) : undefined;
  const instead = holder.maxProperties === 1 ? `use ${supported.join(' or ')}` : 'leave it out';
  return `The bound provider does not support this; ${near ? `did you mean "${near}"?` : instead}`;
}
