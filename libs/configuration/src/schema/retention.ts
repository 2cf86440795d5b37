import { z } from 'zod';

export const retentionSchema = z.strictObject({
  payloadDays: z.number().int().min(1).max(36_500).optional(),
});
