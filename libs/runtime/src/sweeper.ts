import { JOB_FOR_STATE } from './lifecycle.js';
import type { Platform } from './platform.js';

type OwedState = keyof typeof JOB_FOR_STATE;

const MAX_SWEEP_INTERVAL_MS = 5000;
/** Younger work most likely still has its first job under way. */
const GRACE_MS = 500;

/** Runs `pass` at least three times per lease, and as soon as the queues are back from an outage. */
export function startSweeper(platform: Platform, name: string, pass: () => Promise<unknown>): void {
  const intervalMs = Math.min(platform.settings.leaseMs / 3, MAX_SWEEP_INTERVAL_MS);
  const task = platform.every(name, intervalMs, async () => platform.queues.reachable && (await pass()));
  platform.queues.onRecovered(() => task.runNow());
}

/** Nudges every intent that is overdue in one of these states. */
export async function nudgeOverdue({ store, queues }: Platform, states: OwedState[], byMs = GRACE_MS): Promise<void> {
  for (const state of states) {
    for await (const page of store.dueWork.overdue(state, byMs)) {
      for (const { id, traceparent } of page) {
        queues.nudge(JOB_FOR_STATE[state], { id, traceparent: traceparent ?? undefined });
      }
    }
  }
}
