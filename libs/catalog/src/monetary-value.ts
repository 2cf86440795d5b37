import { getOwn, isJsonObject, nearestName, type Issue, type Json, type JsonObject } from '#json';
import type { CapabilityDefinition } from './capability.js';
import { plainDecimal } from './decimal.js';
import { childrenOf, type Shape } from './schema/shape.js';

export interface MonetaryValue {
  /** Decimal text. A negative or unreadable amount stays as sent, an absent one is '': policy refuses those. */
  amount: string;
  currency: string | null;
}

type ValuePaths = CapabilityDefinition['value'];

export function checkValuePaths(paths: ValuePaths, root: Shape): Issue[] {
  if (paths === undefined) return [];
  return [
    ...checkPath('value.amount', paths.amount, root, ['number', 'string']),
    ...(paths.currency === undefined ? [] : checkPath('value.currency', paths.currency, root, ['string'])),
  ];
}

export function valueReader(paths: ValuePaths): (parameters: JsonObject) => MonetaryValue | null {
  if (paths === undefined) return () => null;
  const amountPath = paths.amount.split('.');
  const currencyPath = paths.currency?.split('.');
  return (parameters) => ({
    amount: textAt(parameters, amountPath),
    currency: (currencyPath && textAt(parameters, currencyPath).toUpperCase()) || null,
  });
}

function checkPath(field: string, path: string, root: Shape, types: string[]): Issue[] {
  let shapes = [root];
  for (const name of path.split('.')) {
    const parts = shapes.flatMap((shape) => shape.possibleParts);
    const declared = parts.flatMap((part) => [...part.properties.keys()]);
    if (!declared.includes(name)) {
      const near = nearestName(name, declared);
      const hint = near === undefined ? '' : `; did you mean "${near}"?`;
      return [{ field, message: `The parameters declare no ${JSON.stringify(name)}${hint}` }];
    }
    shapes = childrenOf(parts, name);
  }
  if (shapes.some((shape) => types.some((type) => shape.allows(type)))) return [];
  return [{ field, message: `Expected ${JSON.stringify(path)} to be a parameter of type ${types.join(' or ')}` }];
}

function textAt(parameters: JsonObject, path: string[]): string {
  let value: Json | undefined = parameters;
  for (const name of path) value = isJsonObject(value) ? getOwn(value, name) : undefined;
  if (value === undefined || value === null) return '';
  if (typeof value === 'number') return plainDecimal(value);
  return typeof value === 'string' ? value : JSON.stringify(value);
}
