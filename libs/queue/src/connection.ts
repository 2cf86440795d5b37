import type { BackendFactory, IQueueBackend } from 'bullmq';
import type { JobName } from './jobs.js';

export const CONNECT_TIMEOUT_MS = 5_000;
export const KEEP_ALIVE_MS = 10_000;

export interface ConnectionEvents {
  message(text: string): void;
  lost(error: unknown): void;
}

/** The sockets to one backend. It never reconnects: the Link replaces it whole. */
export interface Connection {
  /** What BullMQ's Queue and Worker need to run here. */
  readonly bullmq: { options: { connection: object; prefix?: string }; backend: BackendFactory<IQueueBackend, object> };
  queueName(job: JobName): string;
  /** Connects, and subscribes to wake-ups. */
  open(): Promise<void>;
  publish(text: string): Promise<unknown>;
  /** A subscriber only listens, so it would not otherwise notice that its peer is gone. */
  pingSubscriber(): Promise<unknown>;
  close(): Promise<void>;
}
