import { setTimeout as sleep } from 'node:timers/promises';
import { isUnavailable } from '#store';

const RECORD_FOR_MS = 15 * 60_000;
const RECORD_RETRY_MS = 250;

export const moment = () => ({ now: new Date(), jitter: Math.random() });

/** An answer that exists only in memory is worth waiting out a database outage for. */
export async function recordThroughOutage(record: (isFirstTry: boolean) => Promise<unknown>): Promise<void> {
  const giveUpAt = performance.now() + RECORD_FOR_MS;
  for (let isFirstTry = true; ; isFirstTry = false) {
    try {
      await record(isFirstTry);
      return;
    } catch (error) {
      if (!isUnavailable(error) || performance.now() > giveUpAt) throw error;
      await sleep(RECORD_RETRY_MS);
    }
  }
}
