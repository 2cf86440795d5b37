import { JOBS } from '#queue';
import type { Platform } from '#runtime';
import type { ClaimedDelivery, WebhookTarget } from '#store';
import { DISABLE_AFTER_MS, retryDelayMs } from './retry-schedule.js';
import type { Sent } from './signed-request.js';

export const GONE = 410;
/** Longer waits are left to the sweeper. */
const MAX_JOB_DELAY_MS = 60_000;

/** Records an attempt and what follows from it: a retry, the end of retries, or a disabled endpoint. */
export async function settle(
  { store, queues, log }: Platform,
  target: WebhookTarget,
  delivery: ClaimedDelivery,
  { report, retryAfterMs }: Sent,
): Promise<void> {
  if (report.error === undefined) return store.webhookOutbox.record(delivery, report);

  const gone = report.responseStatus === GONE;
  const since = new Date(Date.now() - DISABLE_AFTER_MS);
  if (gone || (target.failingSince !== null && new Date(target.failingSince) <= since)) {
    const cause = gone ? { reason: 'gone' as const } : { reason: 'failing' as const, since };
    const told = await store.webhookEndpoints.disableIfUnchanged(target, cause);
    if (told) log.warn({ webhookId: target.id, reason: cause.reason }, 'A webhook endpoint was disabled');
    for (const id of told ?? []) queues.nudge(JOBS.deliver, { id });
  }

  const delayMs = retryDelayMs(delivery.failures, retryAfterMs);
  await store.webhookOutbox.record(delivery, report, delayMs);
  if (delayMs !== undefined && delayMs <= MAX_JOB_DELAY_MS) queues.nudge(JOBS.deliver, { id: target.id }, { delayMs });
}
