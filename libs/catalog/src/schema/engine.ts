import { Ajv, type Options } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { canonicalJson, type Json, type JsonObject } from '#json';
import { isMultipleOf } from '../decimal.js';
import { FORMATS } from './formats.js';
import { compilePattern } from './pattern.js';

export type Dialect = 'draft-07' | '2020-12';

/** Keywords that only prepared schemas carry; users' own `x-` keywords are stripped before. */
export const STEP_KEYWORD = 'x-step';
export const VALUES_KEYWORD = 'x-values';
export const SCHEMA_KEY = 'schema';

export class BudgetSpent extends Error {}

/** Recursive alternatives can take exponential time on a small value, so each check counts its steps. */
export class StepBudget {
  remaining = Infinity;

  spend(steps = 1): true {
    this.remaining -= steps;
    if (this.remaining < 0) throw new BudgetSpent();
    return true;
  }
}

const metaEngines = new Map<Dialect, Ajv>();

/** Shared, because compiling a meta-schema is slow. It never holds a user's schema. */
export function metaEngine(dialect: Dialect): Ajv {
  const engine = metaEngines.get(dialect) ?? newAjv(dialect, { allErrors: true, verbose: true });
  metaEngines.set(dialect, engine);
  return engine;
}

/** One engine for each schema, so that nothing one schema names is visible to another. */
export function createEngine(schema: JsonObject, dialect: Dialect, budget: StepBudget, allErrors: boolean): Ajv {
  const engine = newAjv(dialect, {
    allErrors,
    verbose: true,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    formats: FORMATS,
    code: { regExp: Object.assign((source: string) => compilePattern(source), { code: 'compilePattern' }) },
  });
  return engine
    .removeKeyword('uniqueItems')
    .removeKeyword('multipleOf')
    .addKeyword({
      keyword: STEP_KEYWORD,
      before: '$ref',
      errors: false,
      validate: (steps: number) => budget.spend(steps),
    })
    .addKeyword({
      keyword: 'uniqueItems',
      type: 'array',
      errors: false,
      // Ajv's own compares every pair.
      validate: (unique: boolean, items: Json[]) => !unique || new Set(items.map(canonicalJson)).size === items.length,
    })
    .addKeyword({
      keyword: 'multipleOf',
      type: 'number',
      errors: false,
      validate: (step: number, value: number) => isMultipleOf(value, step),
    })
    .addKeyword({
      keyword: VALUES_KEYWORD,
      errors: false,
      compile: (values: Json[]) => {
        const allowed = new Set(values.map(canonicalJson));
        return (value: Json) => allowed.has(canonicalJson(value));
      },
    })
    .addSchema(schema, SCHEMA_KEY);
}

function newAjv(dialect: Dialect, options: Options): Ajv {
  return new (dialect === '2020-12' ? Ajv2020 : Ajv)({ strict: false, strictNumbers: true, logger: false, ...options });
}
