import { Queue, type IQueueBackend } from 'bullmq';
import type { Logger } from 'pino';
import type { Connection, ConnectionEvents } from './connection.js';
import { succeedsWithin } from './deadline.js';
import { JobWorker } from './job-worker.js';
import { JOBS, type JobName, type NudgeJob } from './jobs.js';

const MAX_EVENTS = 100;
const CLOSE_TIMEOUT_MS = 1_000;

type JobQueue = Queue<NudgeJob, void, string, NudgeJob, void, string, IQueueBackend, object>;

/** The queues and workers that live and die with one connection. */
export class Session {
  private readonly queues = new Map<JobName, JobQueue>();
  private readonly workers = new Set<JobWorker>();
  private closed = false;

  constructor(
    readonly connection: Connection,
    private readonly lost: ConnectionEvents['lost'],
    private readonly log: Logger,
  ) {}

  async add(job: JobName, payload: NudgeJob, delayMs: number): Promise<void> {
    // No jobId: BullMQ would silently ignore a nudge whose earlier job still exists.
    await this.queue(job).add(job, payload, { delay: delayMs, removeOnComplete: true, removeOnFail: true });
  }

  /** A real write, which a full or read-only backend refuses. */
  async probe(): Promise<void> {
    await this.queue(JOBS.evaluate).getBackend().setQueueMeta({ probedAt: Date.now() });
  }

  startWorker(job: JobName, handle: (payload: unknown) => Promise<void>): JobWorker {
    const worker = new JobWorker(this.connection, job, handle);
    this.workers.add(worker);
    worker.on('error', (error) => this.log.debug({ err: error, job }, 'A queue worker met an error'));
    worker.once('closed', () => this.workers.delete(worker));
    worker.stopped().catch((error: unknown) => {
      if (!worker.closing) this.lost(error);
    });
    return worker;
  }

  async close(): Promise<void> {
    this.closed = true;
    const workers = [...this.workers].map((worker) => worker.abandon());
    const queues = [...this.queues.values()].map((queue) => queue.close());
    await succeedsWithin(Promise.allSettled([...workers, ...queues]), CLOSE_TIMEOUT_MS);
    await this.connection.close();
  }

  private queue(job: JobName): JobQueue {
    if (this.closed) throw new Error('The connection is closed');
    const known = this.queues.get(job);
    if (known) return known;
    const { options, backend } = this.connection.bullmq;
    const queue: JobQueue = new Queue(
      this.connection.queueName(job),
      { ...options, streams: { events: { maxLen: MAX_EVENTS } } },
      backend,
    );
    queue.on('error', (error) => this.log.debug({ err: error, job }, 'A queue met an error'));
    // BullMQ remembers a failed start for ever.
    queue.waitUntilReady().catch(this.lost);
    this.queues.set(job, queue);
    return queue;
  }
}
