import { z } from 'zod';
import { AXES, RULE_EFFECTS } from '#policy';
import { capabilityPattern, name } from './fields.js';

export const ruleSchema = z.strictObject({
  id: name,
  axis: z.enum(AXES).default('semantic'),
  capability: capabilityPattern.optional(),
  when: z.string().optional(),
  effect: z.enum(RULE_EFFECTS),
  reason: z.string().min(1).max(2000),
});
