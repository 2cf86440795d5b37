import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { logFailure, Platform } from '#runtime';

/** Often, so that no pass is large enough to hold up the requests that run beside it. */
const SEALING_INTERVAL_MS = 500;
/** Bounds on one pass, so that a backlog neither starves another organization nor keeps the database busy. */
const ERASURE_ROUNDS = 1000;
const CLAIM_PAGES = 100;

@Injectable()
export class AuditUpkeep implements OnApplicationBootstrap {
  private claimCursor?: string;

  constructor(private readonly platform: Platform) {}

  onApplicationBootstrap(): void {
    const tidyingIntervalMs = 2 * this.platform.settings.leaseMs;
    this.platform.every('Sealing the audit trail', SEALING_INTERVAL_MS, () => this.seal());
    this.platform.every('Applying retention', tidyingIntervalMs, () => this.applyRetention());
    this.platform.every('Deleting unused files', tidyingIntervalMs, () => this.deleteUnusedFiles());
    this.platform.every('Pruning claims', tidyingIntervalMs, () => this.pruneClaims());
  }

  private async seal(): Promise<void> {
    const { store, signingKey, draining, log } = this.platform;
    const isSealed = await store.auditSealing.sealCommitted(await signingKey.signer(), draining.signal);
    if (!isSealed && !draining.signal.aborted) log.warn('Sealing waits for an open transaction on audit_entries');
  }

  private async applyRetention(): Promise<void> {
    const { store, draining, log } = this.platform;
    const unfinished = new Set(await store.erasure.retentionPeriods());
    for (let round = 0; round < ERASURE_ROUNDS && unfinished.size > 0; round++) {
      for (const period of unfinished) {
        if (draining.signal.aborted) return;
        const hasMore = await store.erasure
          .eraseExpired(period)
          .catch((error: unknown) => logFailure(log, error, 'Retention could not be applied', period));
        if (hasMore !== true) unfinished.delete(period);
      }
    }
  }

  private async deleteUnusedFiles(): Promise<void> {
    const { files, erasure } = this.platform.store;
    await files.deleteAbandoned(await erasure.retentionPeriods());
  }

  private async pruneClaims(): Promise<void> {
    for (let page = 0; page < CLAIM_PAGES && !this.platform.draining.signal.aborted; page++) {
      this.claimCursor = await this.platform.store.deadClaims.pruneAfter(this.claimCursor);
      if (this.claimCursor === undefined) return;
    }
  }
}
