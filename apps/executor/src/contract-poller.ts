import { Injectable, type BeforeApplicationShutdown, type OnApplicationBootstrap } from '@nestjs/common';
import { CONNECTORS, type Contract } from '#connectors';
import type { ContractNews } from '#intents';
import { applyContractNews, bindingAt, contractAccountOf, logFailure, Platform, type PeriodicTask } from '#runtime';
import type { ContractKey, ReadSchedule } from '#store';
import { linkToProvider, rateOf } from './provider-link.js';

const PASS_INTERVAL_MS = 1000;
const MAX_READS_AT_ONCE = 16;
const LONGEST_WAIT_MS = 6 * 3600_000;
const STOP_AFTER_DAYS = 180;

/** Signers first: the contract's end stops its reads, so it must be the last thing recorded. */
function newsIn({ status, providerStatus, signers = [], completedAt }: Contract): ContractNews[] {
  const news = signers.flatMap(({ status: type, signerId, email, ...signer }): ContractNews[] => {
    if (type !== 'viewed' && type !== 'signed') return [];
    if (!signerId && !email) return [];
    return [{ type, signerId, signerEmail: email, providerStatus: signer.providerStatus, occurredAt: signer.signedAt }];
  });
  if (status === 'unknown' || status === 'draft') return news;
  const decliner = status === 'declined' ? signers.find((signer) => signer.status === 'declined') : undefined;
  const ofContract: ContractNews = {
    type: status === 'partially_signed' ? 'signed' : status,
    providerStatus,
    signerId: decliner?.signerId,
    signerEmail: decliner?.email,
    reason: decliner?.declineReason,
    occurredAt: status === 'completed' ? completedAt : undefined,
  };
  return [...news, ofContract];
}

/** Reads the status of open contracts: ever more rarely, and soon after a hint. */
@Injectable()
export class ContractPoller implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly reading = new Set<Promise<void>>();
  private readonly schedule: ReadSchedule;
  private task?: PeriodicTask;

  constructor(private readonly platform: Platform) {
    const { leaseMs } = platform.settings;
    const gaps = [...CONNECTORS.values()].map(
      ({ name, contracts }) => [name, contracts?.minPollIntervalMs ?? 0] as const,
    );
    this.schedule = {
      firstWaitMs: 2 * leaseMs,
      longestWaitMs: LONGEST_WAIT_MS,
      hintGapMs: leaseMs / 3,
      providerGapsMs: Object.fromEntries(gaps),
      stopAfterDays: STOP_AFTER_DAYS,
    };
  }

  onApplicationBootstrap(): void {
    this.platform.every('Applying early callbacks', PASS_INTERVAL_MS, () => this.applyWaitingEvents());
    this.task = this.platform.every('Reading contracts', PASS_INTERVAL_MS, () => this.startReads());
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.reading);
  }

  private async applyWaitingEvents(): Promise<void> {
    const { contracts } = this.platform.store;
    for (const waiting of await contracts.waitingEvents()) {
      await applyContractNews(this.platform, waiting, waiting.event, 'callback');
      await contracts.dropEvent(waiting);
    }
  }

  /** Does not wait for the reads, so that a slow provider takes only the slots that it holds. */
  private async startReads(): Promise<void> {
    const { store, draining, log } = this.platform;
    const room = MAX_READS_AT_ONCE - this.reading.size;
    if (room === 0 || draining.signal.aborted) return;
    for (const { isNew, intentId, ...contract } of await store.contracts.claimDue(this.schedule, room)) {
      const work: Promise<void> = (isNew ? Promise.resolve() : this.read(contract, intentId))
        .catch((error: unknown) => logFailure(log, error, 'A contract could not be read', { iecId: intentId }))
        .then(() => {
          this.reading.delete(work);
          this.task?.runNow();
        });
      this.reading.add(work);
    }
  }

  private async read(contract: ContractKey, iecId: string): Promise<void> {
    const { store, configurations, rateLimiter, log } = this.platform;
    const { organizationId, account, contractId } = contract;
    const intent = await store.intents.find(organizationId, iecId);
    if (!intent) return;
    const configuration = await configurations.atLeast(organizationId, intent.currentConfigVersion);
    const own = configuration.bindingFor(intent.capability, intent.version);
    const binding = own && contractAccountOf(own) === account ? own : bindingAt(configuration, account);
    if (!binding) return;
    const rate = rateOf(organizationId, binding);
    const waitMs = rate ? await rateLimiter.take(rate) : 0;
    if (waitMs > 0) return store.contracts.postponeRead(contract, waitMs);

    const reading = await (await linkToProvider(this.platform, intent, binding)).readStatus(contractId);
    if (reading.kind === 'found') {
      for (const news of newsIn(reading.contract)) await applyContractNews(this.platform, contract, news, 'poll');
    } else if (reading.kind === 'inconclusive') {
      log.warn({ iecId, connector: binding.connector }, "The provider did not give a contract's status");
      if (reading.retryAfterMs)
        await store.contracts.postponeRead(contract, Math.min(reading.retryAfterMs, LONGEST_WAIT_MS));
    }
  }
}
