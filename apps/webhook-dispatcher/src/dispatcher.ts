import { Controller, type BeforeApplicationShutdown, type OnApplicationBootstrap } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { JOBS, type NudgeJob } from '#queue';
import { Platform } from '#runtime';
import { EndpointLane } from './endpoint-lane.js';

const RETENTION_DAYS = 30;
const PRUNE_INTERVAL_MS = 10 * 60_000;
const MAX_SWEEP_INTERVAL_MS = 2000;

/** Wakes the lane of each endpoint that has something due. A job never waits for a receiver. */
@Controller()
export class WebhookDispatcher implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly lanes = new Map<string, EndpointLane>();

  constructor(private readonly platform: Platform) {}

  onApplicationBootstrap(): void {
    const { platform } = this;
    const thirdOfLeaseMs = platform.settings.leaseMs / 3;
    platform.every('The sweep for due webhooks', Math.min(thirdOfLeaseMs, MAX_SWEEP_INTERVAL_MS), () => this.sweep());
    platform.every('The renewal of webhook leases', thirdOfLeaseMs, () => this.renewLeases());
    platform.every('The pruning of webhook deliveries', PRUNE_INTERVAL_MS, () =>
      platform.store.webhookHistory.prune(RETENTION_DAYS, platform.draining.signal),
    );
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all([...this.lanes.values()].map((lane) => lane.drained()));
  }

  @EventPattern(JOBS.deliver)
  deliver(@Payload() job: NudgeJob): void {
    const span = this.platform.telemetry.tracer?.startJob(JOBS.deliver, job);
    for (const { id } of job.nudges) this.wake(id);
    span?.end();
  }

  private wake(endpointId: string): void {
    const lane = this.lanes.get(endpointId) ?? new EndpointLane(endpointId, this.platform);
    this.lanes.set(endpointId, lane);
    lane.wake();
  }

  /** Needs no queue, so deliveries go on while Redis is away. */
  private async sweep(): Promise<void> {
    for (const [id, lane] of this.lanes) if (lane.idle) this.lanes.delete(id);
    for (const id of await this.platform.store.webhookOutbox.endpointsWithDue()) this.wake(id);
  }

  private renewLeases(): Promise<void> {
    const held = [...this.lanes.values()].flatMap((lane) => [...lane.held]);
    return this.platform.store.webhookOutbox.renewIfHeld(held, this.platform.settings.leaseMs);
  }
}
