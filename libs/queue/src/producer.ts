import type { Logger } from 'pino';
import { Coalescer } from '#coalescer';
import type { JobName, Nudge } from './jobs.js';
import type { Link } from './link.js';

const NUDGES_PER_JOB = 250;
/** Delayed nudges that fall due within one step share a job. */
const DELAY_STEP_MS = 100;
const AT_ONCE = 0;

interface TimedNudge {
  nudge: Nudge;
  dueAt: number;
}

/** Turns many nudges into few jobs. */
export class Producer {
  private readonly coalescers = new Map<JobName, Coalescer<TimedNudge, void>>();
  private warned = false;

  constructor(
    private readonly link: Link,
    private readonly log: Logger,
  ) {}

  nudge(job: JobName, { id, traceparent }: Nudge, delayMs: number): void {
    // The link has already reported the outage.
    if (!this.link.reachable) return;
    const dueAt = delayMs > 0 ? Math.ceil((Date.now() + delayMs) / DELAY_STEP_MS) * DELAY_STEP_MS : AT_ONCE;
    if (!Number.isSafeInteger(dueAt)) return;
    this.coalescer(job)
      .add({ nudge: { id, traceparent }, dueAt })
      .catch((error: unknown) => this.reportDrop(job, error));
  }

  async flush(): Promise<void> {
    await Promise.all([...this.coalescers.values()].map((coalescer) => coalescer.drained()));
  }

  private coalescer(job: JobName): Coalescer<TimedNudge, void> {
    let coalescer = this.coalescers.get(job);
    if (!coalescer) {
      coalescer = new Coalescer({
        run: (batch) => this.enqueue(job, batch),
        maxItems: NUDGES_PER_JOB,
        failsWaiting: () => true,
      });
      this.coalescers.set(job, coalescer);
    }
    return coalescer;
  }

  private async enqueue(job: JobName, batch: TimedNudge[]): Promise<void[]> {
    const byDueTime = new Map<number, Map<string, Nudge>>();
    for (const { nudge, dueAt } of batch) {
      const group = byDueTime.get(dueAt) ?? new Map<string, Nudge>();
      if (!group.get(nudge.id)?.traceparent) group.set(nudge.id, nudge);
      byDueTime.set(dueAt, group);
    }
    await this.link.send((session) =>
      Promise.all(
        [...byDueTime].map(([dueAt, group]) =>
          session.add(job, { v: 1, nudges: [...group.values()] }, Math.max(0, dueAt - Date.now())),
        ),
      ),
    );
    this.warned = false;
    return batch.map(() => undefined);
  }

  private reportDrop(job: JobName, error: unknown): void {
    if (this.warned || !this.link.reachable) return;
    this.warned = true;
    const cause = error instanceof Error ? error.message : String(error);
    this.log.warn({ job, cause }, 'Jobs could not be queued; their work waits in the database for the next sweep');
  }
}
