import { setTimeout as sleep } from 'node:timers/promises';
import { Worker, type IQueueBackend, type JobJson, type JobProgress } from 'bullmq';
import type { Connection } from './connection.js';
import type { JobName } from './jobs.js';

/** High, because a job that waits on a slow provider must not hold back the next. Handlers set the real limits. */
const CONCURRENT_JOBS = 256;
const RETRY_DELAY_MS = 250;

export class JobWorker extends Worker<unknown, void, string, IQueueBackend, JobProgress, object> {
  private readonly loop: Promise<void>;

  constructor(connection: Connection, job: JobName, handle: (payload: unknown) => Promise<void>) {
    super(
      connection.queueName(job),
      // The pause lets the handler's own next step go out ahead of the job's acknowledgement.
      ({ data }) => handle(data).then(() => sleep(1)),
      {
        ...connection.bullmq.options,
        autorun: false,
        concurrency: CONCURRENT_JOBS,
        runRetryDelay: RETRY_DELAY_MS,
        removeOnComplete: { count: 0 },
        removeOnFail: { count: 0 },
      },
      connection.bullmq.backend,
    );
    this.loop = this.waitUntilReady().then(() => this.run());
  }

  /** Rejects if the worker could not start, or broke down. */
  stopped(): Promise<void> {
    return this.loop;
  }

  /** Finishes the jobs in hand. Unlike a graceful `close`, it can still be cut short by `abandon`. */
  async drain(): Promise<void> {
    await this.pause(true);
    await this.getBackend().disconnectBlocking(true);
    await this.loop;
  }

  /** Closes without waiting for jobs. A forced `close` alone leaves the timer of a blocked fetch running. */
  async abandon(): Promise<void> {
    await Promise.allSettled([this.close(true), this.getBackend().disconnectBlocking(false)]);
  }

  /** BullMQ retries a refused fetch at once, which would spin for as long as the backend is full or read-only. */
  protected override async moveToActive(token: string, name?: string) {
    // A wait that draining cancelled would otherwise be followed by one more fetch. BullMQ too answers
    // undefined for no job, though its type omits that.
    if (this.isPaused()) return undefined as never;
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      if (!this.closing) await sleep(RETRY_DELAY_MS);
      throw error;
    }
  }

  /**
   * BullMQ holds a fetched job back until a second fetch has come home empty. Told that the queue is drained, it starts
   * the job at once and goes to its blocking wait, which ends immediately if more jobs are there.
   */
  protected override async nextJobFromJobData(data?: JobJson, id?: string, token?: string) {
    const job = await super.nextJobFromJobData(data, id, token);
    if (data) await super.nextJobFromJobData();
    return job;
  }
}
