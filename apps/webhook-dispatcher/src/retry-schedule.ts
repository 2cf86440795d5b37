const SECOND_MS = 1000;
const MINUTE_MS = 60 * SECOND_MS;
const HOUR_MS = 60 * MINUTE_MS;

/** About three days in all, which outlasts an outage over a weekend. */
const WAITS_MS = [
  ...[4, 30].map((seconds) => seconds * SECOND_MS),
  ...[5, 30].map((minutes) => minutes * MINUTE_MS),
  ...[2, 5, 10, 14, 20, 20].map((hours) => hours * HOUR_MS),
];
const JITTER = 0.2;

export const DISABLE_AFTER_MS = 72 * HOUR_MS;

/** The wait after a failure, or undefined when the retries are used up. Retry-After can only lengthen it. */
export function retryDelayMs(earlierFailures: number, retryAfterMs = 0): number | undefined {
  const waitMs = WAITS_MS[earlierFailures];
  if (waitMs === undefined) return undefined;
  return Math.max(retryAfterMs, Math.round(waitMs * (1 + JITTER * (2 * Math.random() - 1))));
}
