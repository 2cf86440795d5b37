import type { CapabilityDefinition } from '#catalog';
import type { JsonObject } from '#json';

/** In the order in which they judge. */
export const AXES = ['identity', 'semantic', 'fiscal', 'risk'] as const;
export type Axis = (typeof AXES)[number];

export interface Subject {
  /** The agent's name. */
  agent: string;
  capability: CapabilityDefinition;
  parameters: JsonObject;
  context: JsonObject;
  value: { amount: string; currency: string | null } | null;
  now: Date;
}

/** Why an intent is denied or deferred. A type, not an interface, so that it can be stored as JSON. */
export type Finding = { axis: Axis; reason: string; ruleId?: string };

export type Verdict = {
  /** Empty unless the effect is `defer`. */
  deferrals: Finding[];
  /** Kept for ever, so it never holds a value that the agent sent. */
  trace: JsonObject;
} & ({ effect: 'allow' | 'defer'; denial?: undefined } | { effect: 'deny'; denial: Finding });
