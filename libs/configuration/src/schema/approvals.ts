import { z } from 'zod';
import { MAX_PERIOD_SECONDS } from './fields.js';

export const approvalsSchema = z.strictObject({
  expiresInSeconds: z.int().min(1).max(MAX_PERIOD_SECONDS).default(86_400),
});

export type Approvals = z.output<typeof approvalsSchema>;
