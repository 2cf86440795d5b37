import { z } from 'zod';
import { agentSchema } from './agents.js';
import { approvalsSchema } from './approvals.js';
import { bindingSchema } from './bindings.js';
import { budgetSchema } from './budgets.js';
import { capabilitySchema } from './capabilities.js';
import { issuerSchema } from './issuers.js';
import { limitSchema } from './limits.js';
import { retentionSchema } from './retention.js';
import { riskSchema } from './risk.js';
import { ruleSchema } from './rules.js';

export const documentSchema = z.strictObject({
  agents: z.array(agentSchema).max(10_000).default([]),
  issuers: z.array(issuerSchema).max(100).default([]),
  capabilities: z.array(capabilitySchema).max(2000).default([]),
  bindings: z.array(bindingSchema).max(2000).default([]),
  rules: z.array(ruleSchema).max(10_000).default([]),
  limits: z.array(limitSchema).max(1000).default([]),
  budgets: z.array(budgetSchema).max(1000).default([]),
  risk: riskSchema.prefault({}),
  approvals: approvalsSchema.prefault({}),
  retention: retentionSchema.optional(),
});

/** The fields that tell one entry of a list from another. No two entries may agree on all of them. */
export const ENTRY_KEYS: ReadonlyMap<string, readonly [string, ...string[]]> = new Map([
  ['agents', ['name']],
  ['issuers', ['issuer']],
  ['capabilities', ['id', 'version']],
  ['bindings', ['capability']],
  ['rules', ['id']],
  ['limits', ['id']],
  ['budgets', ['id']],
]);
