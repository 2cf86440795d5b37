import type { Checked, JsonObject } from '#json';
import { variablesOf, type Variables } from './cel/variables.js';
import { admit, type AgentIdentity } from './identity.js';
import { compileRules, type Rule, type RuleDefinition } from './rule.js';
import type { Finding, Subject, Verdict } from './verdict.js';

export interface PolicyDefinition {
  agents: readonly AgentIdentity[];
  rules: readonly RuleDefinition[];
}

export interface Policy {
  /** Never throws: a fault is a denial. */
  evaluate(subject: Subject): Verdict;
  /** Whether the agent exists, is enabled and has the capability in scope. */
  admits(agentName: string, capabilityId: string): boolean;
}

export function compilePolicy(definition: PolicyDefinition): Checked<Policy> {
  const rules = compileRules(definition.rules);
  if (!rules.ok) return rules;
  const agents = new Map(definition.agents.map((agent) => [agent.name, agent]));

  const evaluate = (subject: Subject): Verdict => {
    const admission = admit(agents, subject.agent, subject.capability.id);
    if (!admission.admitted) return denied({ axis: 'identity', reason: admission.reason }, { refused: admission.code });
    let variables: Variables | undefined;
    const lazyVariables = () => (variables ??= variablesOf(subject, admission.agent));
    return applyRules(rules.value(subject.capability.id), lazyVariables, admission.scope);
  };
  return { ok: true, value: { evaluate, admits: (name, capabilityId) => admit(agents, name, capabilityId).admitted } };
}

function applyRules(rules: readonly Rule[], variables: () => Variables, scope: string): Verdict {
  const deferrals: Finding[] = [];
  const matched: JsonObject[] = [];
  const trace = { scope, rulesEvaluated: 0, matched };
  for (const { id: ruleId, axis, effect, reason, holds } of rules) {
    trace.rulesEvaluated += 1;
    const answer = holds(variables);
    if (answer === false) continue;
    if (answer !== true) {
      return denied(
        { axis, ruleId, reason: `Rule "${ruleId}" could not be evaluated: ${answer.cause}` },
        { ...trace, fault: { ruleId, axis, code: answer.code } },
      );
    }
    matched.push({ ruleId, axis, effect });
    if (effect === 'deny') return denied({ axis, ruleId, reason }, trace);
    deferrals.push({ axis, ruleId, reason });
  }
  return { effect: deferrals.length > 0 ? 'defer' : 'allow', deferrals, trace };
}

function denied(denial: Finding, trace: JsonObject): Verdict {
  return { effect: 'deny', denial, deferrals: [], trace };
}
