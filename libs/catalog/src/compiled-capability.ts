import type { Checked, Json, JsonObject } from '#json';
import type { CapabilityDefinition } from './capability.js';
import { checkValuePaths, valueReader, type MonetaryValue } from './monetary-value.js';
import { comparableOf } from './schema/comparable.js';
import { fileReferences, namesFile, type FileReference } from './schema/file-references.js';
import type { Repair } from './schema/repair.js';
import { isSensitive, sensitivePaths } from './schema/sensitive.js';
import { compileValidator } from './schema/validator.js';

export interface Normalized {
  /** What policy, approver and connector all see. */
  parameters: JsonObject;
  repairs: Repair[];
  /** The parameters as the fingerprint compares them: text in NFC, e-mail addresses case-folded. */
  comparable: Json;
  value: MonetaryValue | null;
  sensitive: (string | number)[][];
  /** The parameters of format `file-id`. */
  files: FileReference[];
}

export interface Capability {
  definition: CapabilityDefinition;
  normalize(parameters: JsonObject): Checked<Normalized>;
}

export function compileCapability(definition: CapabilityDefinition): Checked<Capability> {
  const compiled = compileValidator(definition.parameters, { schemaRoot: 'parameters', valueRoot: 'parameters' });
  const returns = definition.returns && compileValidator(definition.returns, { schemaRoot: 'returns', anyType: true });
  const issues = [
    ...(compiled.ok ? checkValuePaths(definition.value, compiled.value.root) : compiled.issues),
    ...(returns?.ok === false ? returns.issues : []),
  ];
  if (!compiled.ok || issues.length > 0) return { ok: false, issues };

  const { root, shapes, check } = compiled.value;
  const emailShapes = shapes.some((shape) => shape.isEmail) ? [root] : [];
  const hasSensitive = shapes.some(isSensitive);
  const hasFiles = shapes.some(namesFile);
  const readValue = valueReader(definition.value);

  const normalize = (sent: JsonObject): Checked<Normalized> =>
    check(sent, 'all', (parameters, repairs) => ({
      parameters,
      repairs,
      comparable: comparableOf(parameters, emailShapes),
      value: readValue(parameters),
      sensitive: hasSensitive ? sensitivePaths(parameters, root) : [],
      files: hasFiles ? fileReferences(parameters, root) : [],
    }));
  return { ok: true, value: { definition, normalize } };
}

const compiledOnUse = new WeakMap<CapabilityDefinition, Checked<Capability>>();

/** For definitions known to be sound, such as the built-in ones: compiled on first use, once per process. */
export function lazyCapability(definition: CapabilityDefinition): Capability {
  return {
    definition,
    normalize(parameters) {
      const compiled = compiledOnUse.get(definition) ?? compileCapability(definition);
      compiledOnUse.set(definition, compiled);
      if (!compiled.ok) throw new Error(`${definition.id} does not compile: ${JSON.stringify(compiled.issues)}`);
      return compiled.value.normalize(parameters);
    },
  };
}
