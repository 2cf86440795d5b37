import { matchesCapability } from '#catalog';
import { fieldPath, type Checked, type Issue } from '#json';
import { compileCondition, type Condition } from './cel/condition.js';
import { AXES, type Axis } from './verdict.js';

export const RULE_EFFECTS = ['deny', 'require_approval'] as const;

export interface RuleDefinition {
  id: string;
  axis: Axis;
  /** A capability id or pattern; absent means all. */
  capability?: string;
  /** CEL; absent means always. */
  when?: string;
  effect: (typeof RULE_EFFECTS)[number];
  reason: string;
}

export interface Rule extends RuleDefinition {
  holds: Condition;
}

/** The rules that apply to a capability: by axis, then as written. */
export type RuleIndex = (capabilityId: string) => readonly Rule[];

const ALWAYS: Checked<Condition> = { ok: true, value: () => true };

export function compileRules(definitions: readonly RuleDefinition[]): Checked<RuleIndex> {
  const rules: Rule[] = [];
  const issues: Issue[] = [];
  definitions.forEach((definition, index) => {
    const field = fieldPath(['rules', index, 'when']);
    const condition = definition.when === undefined ? ALWAYS : compileCondition(definition.when, field);
    if (condition.ok) rules.push({ ...definition, holds: condition.value });
    else issues.push(...condition.issues);
  });
  return issues.length > 0 ? { ok: false, issues } : { ok: true, value: indexByCapability(rules) };
}

function indexByCapability(rules: Rule[]): RuleIndex {
  const ordered = AXES.flatMap((axis) => rules.filter((rule) => rule.axis === axis));
  // Only resolved capabilities are judged, so this grows no larger than the catalog.
  const index = new Map<string, Rule[]>();
  return (capabilityId) => {
    let applicable = index.get(capabilityId);
    if (!applicable) {
      applicable = ordered.filter((rule) => matchesCapability(rule.capability ?? '*', capabilityId));
      index.set(capabilityId, applicable);
    }
    return applicable;
  };
}
