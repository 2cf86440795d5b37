import { z } from 'zod';

/** Every kind of job. Each has a BullMQ queue of its own. */
export const JOBS = {
  evaluate: 'intent.evaluate',
  execute: 'intent.execute',
  tendApproval: 'approval.tend',
  deliver: 'webhook.deliver',
} as const;

export type JobName = (typeof JOBS)[keyof typeof JOBS];

/** Says that a row may be due. Losing or doubling one is harmless: the row is the record. */
export interface Nudge {
  id: string;
  traceparent?: string;
}

export interface NudgeJob {
  v: 1;
  nudges: Nudge[];
}

export const nudgeJobSchema: z.ZodType<NudgeJob> = z.object({
  v: z.literal(1),
  nudges: z.array(z.object({ id: z.string().min(1), traceparent: z.string().optional() })),
});
