import { BaseRpcContext, Server, type CustomTransportStrategy } from '@nestjs/microservices';
import type { Logger } from 'pino';
import { lastValueFrom, type Observable } from 'rxjs';
import { succeedsWithin } from './deadline.js';
import type { JobWorker } from './job-worker.js';
import { nudgeJobSchema, type JobName } from './jobs.js';
import type { Link } from './link.js';
import type { Session } from './session.js';

const WORKER_CLOSE_TIMEOUT_MS = 1_000;

export interface WorkerHealth {
  running: boolean;
  lastJobAt: string | null;
}

/** Hands BullMQ jobs to a Nest microservice's `@EventPattern` handlers. */
export class JobTransport extends Server implements CustomTransportStrategy {
  private readonly workers = new Map<JobName, JobWorker>();
  private readonly lastJobAt = new Map<JobName, Date>();
  /** Handlers outlive a worker whose connection was lost. */
  private readonly handling = new Set<Promise<unknown>>();
  private stopFollowingLink?: () => void;
  private closing?: Promise<void>;

  constructor(
    private readonly jobs: JobName[],
    private readonly link: Link,
    private readonly drainTimeoutMs: number,
    private readonly log: Logger,
  ) {
    super();
  }

  listen(callback: (error?: unknown) => void): void {
    const unhandled = this.jobs.find((job) => !this.getHandlerByPattern(job));
    if (unhandled) return callback(new Error(`No @EventPattern handler takes the job ${unhandled}`));
    this.stopFollowingLink = this.link.connected.add((session) => this.startWorkers(session));
    if (this.link.session) this.startWorkers(this.link.session);
    callback();
  }

  close(): Promise<void> {
    return (this.closing ??= this.drain());
  }

  health(): [JobName, WorkerHealth][] {
    return this.jobs.map((job) => {
      const worker = this.workers.get(job);
      const running = worker !== undefined && worker.isRunning() && !worker.closing && !this.closing;
      return [job, { running, lastJobAt: this.lastJobAt.get(job)?.toISOString() ?? null }];
    });
  }

  on(): never {
    throw new Error('The job transport emits no events; use Queues.onRecovered');
  }

  unwrap<T>(): T {
    return [...this.workers.values()] as T;
  }

  private startWorkers(session: Session): void {
    for (const job of this.jobs) {
      const worker = session.startWorker(job, async (payload) => {
        const work = this.handle(job, payload);
        this.handling.add(work);
        await work;
        this.handling.delete(work);
      });
      this.workers.set(job, worker);
    }
  }

  /** Never rejects, so BullMQ never retries: the row's sweeper decides whether the work is still due. */
  private async handle(job: JobName, payload: unknown): Promise<void> {
    this.lastJobAt.set(job, new Date());
    const parsed = nudgeJobSchema.safeParse(payload);
    if (!parsed.success) {
      this.log.warn({ job, issues: parsed.error.issues.slice(0, 3) }, 'Dropped a job whose payload is not understood');
      return;
    }
    try {
      const result: unknown = await this.getHandlerByPattern(job)?.(parsed.data, new BaseRpcContext([job]));
      // Behind an interceptor the handler runs only on subscription, and its failure arrives in the stream.
      const outcome: Observable<unknown> = this.transformToObservable(Promise.resolve(result));
      await lastValueFrom(outcome, { defaultValue: undefined });
    } catch (error) {
      this.log.error({ err: error, job }, 'A job failed; its work waits in the database for the next sweep');
    }
  }

  private async drain(): Promise<void> {
    this.stopFollowingLink?.();
    const workers = [...this.workers.values()].filter((worker) => !worker.closing);
    // A worker closed by a lost connection may never finish draining.
    const stopped = workers.map((worker) =>
      Promise.race([worker.drain(), new Promise<void>((resolve) => worker.once('closed', resolve))]),
    );
    const drained = Promise.allSettled(stopped).then(() => Promise.all(this.handling));
    if (!(await succeedsWithin(drained, this.drainTimeoutMs))) {
      this.log.warn({ jobs: this.handling.size }, 'Stopped waiting for jobs that are still running');
    }
    await succeedsWithin(Promise.all(workers.map((worker) => worker.abandon())), WORKER_CLOSE_TIMEOUT_MS);
  }
}
