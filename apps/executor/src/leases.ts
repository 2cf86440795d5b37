import { randomUUID } from 'node:crypto';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Platform } from '#runtime';

/** The holder gives up this long before the database would, so that the two never both think the lease is theirs. */
const TRUSTED_SHARE_OF_LEASE = 0.8;

/** Both clocks, since the monotonic one stands still while a machine is suspended and the wall clock can be set back. */
const readClocks = () => ({ monotonicMs: performance.now(), wallMs: Date.now() });

export class Lease {
  readonly token = randomUUID();
  /** Read before the write that granted or renewed the lease was sent. */
  confirmedAt = readClocks();

  constructor(
    readonly intentId: string,
    readonly durationMs: number,
  ) {}

  /** Asked just before the first byte goes out, so that a worker which stalled sends nothing when it wakes. */
  isHeld(): boolean {
    const { monotonicMs, wallMs } = readClocks();
    const ageMs = Math.max(monotonicMs - this.confirmedAt.monotonicMs, wallMs - this.confirmedAt.wallMs);
    return ageMs < this.durationMs * TRUSTED_SHARE_OF_LEASE;
  }
}

/** Renews the leases of all attempts in this process, in one statement. */
@Injectable()
export class Leases implements OnApplicationBootstrap {
  private readonly live = new Set<Lease>();

  constructor(private readonly platform: Platform) {}

  onApplicationBootstrap(): void {
    this.platform.every('Renewing leases', this.platform.settings.leaseMs / 4, () => this.renew());
  }

  async hold<Result>(intentId: string, work: (lease: Lease) => Promise<Result>): Promise<Result> {
    const lease = new Lease(intentId, this.platform.settings.leaseMs);
    this.live.add(lease);
    try {
      return await work(lease);
    } finally {
      this.live.delete(lease);
    }
  }

  private async renew(): Promise<void> {
    const leases = [...this.live];
    if (leases.length === 0) return;
    const askedAt = readClocks();
    const held = await this.platform.store.transitions.renewLeases(
      leases.map(({ intentId, token }) => ({ intentId, lease: token })),
      this.platform.settings.leaseMs,
    );
    for (const lease of leases) if (held.has(lease.token)) lease.confirmedAt = askedAt;
  }
}
