import type { AgentCaller, Intake, Progress } from '#intake';
import type { ApiError, Platform } from '#runtime';

/** One HTTP request's surroundings. Nothing outlives it, so any replica can serve the next. */
export interface Exchange {
  platform: Platform;
  intake: Intake;
  progress: Progress;
  caller: AgentCaller;
  compact: boolean;
  /** Set where the strict JSON reader refused the call's arguments. */
  refusal?: ApiError;
  abandoned: () => boolean;
  /** Words any fault as the REST routes would. */
  explain: (error: unknown) => ApiError;
}
