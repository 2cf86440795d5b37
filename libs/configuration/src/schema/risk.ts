import { z } from 'zod';
import { capabilityPattern, currency } from './fields.js';

const threshold = z.number().min(0).max(1).optional();
const thresholds = { reviewAbove: threshold, denyAbove: threshold };

export const riskSchema = z.strictObject({
  ...thresholds,
  highValue: z.record(currency, z.number().positive()).optional(),
  capabilities: z
    .array(z.strictObject({ capability: capabilityPattern, ...thresholds }))
    .max(2000)
    .default([]),
});
