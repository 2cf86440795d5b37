export type { AgentIdentity } from './identity.js';
export { compilePolicy, type Policy, type PolicyDefinition } from './policy.js';
export { RULE_EFFECTS, type RuleDefinition } from './rule.js';
export { AXES, type Axis, type Finding, type Subject, type Verdict } from './verdict.js';
