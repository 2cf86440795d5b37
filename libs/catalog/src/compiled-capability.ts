import type { Checked, Json, JsonObject } from '#json';
import type { CapabilityDefinition } from './capability.js';
import { checkValuePaths, valueReader, type MonetaryValue } from './monetary-value.js';
import { comparableOf } from './schema/comparable.js';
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
  const readValue = valueReader(definition.value);

  const normalize = (sent: JsonObject): Checked<Normalized> =>
    check(sent, 'all', (parameters, repairs) => ({
      parameters,
      repairs,
      comparable: comparableOf(parameters, emailShapes),
      value: readValue(parameters),
      sensitive: hasSensitive ? sensitivePaths(parameters, root) : [],
    }));
  return { ok: true, value: { definition, normalize } };
}
