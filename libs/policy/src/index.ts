export { isTimeZone, WEEKDAYS } from './calendar.js';
export { checkParameterFields } from './cel/parameter-fields.js';
export * from './decimal.js';
export type { AgentIdentity } from './identity.js';
export * from './meter.js';
export { compilePolicy, type Policy, type PolicyDefinition } from './policy.js';
export { RULE_EFFECTS, type RuleDefinition } from './rule.js';
export { AXES, OBJECTIONS, type Axis, type Finding, type Risk, type Subject, type Verdict } from './verdict.js';
