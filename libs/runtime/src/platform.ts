import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { createEgress, type EgressClient } from '#egress';
import { Queues } from '#queue';
import { openStore, type Store } from '#store';
import { AgentDirectory } from './agent-directory.js';
import { ConfigurationCache } from './configuration-cache.js';
import { Lifecycle } from './lifecycle.js';
import { createLogger } from './logger.js';
import { checkMasterKey } from './master-key-check.js';
import { PeriodicTask } from './periodic-task.js';
import { RateLimiter } from './rate-limiter.js';
import type { ServiceSettings } from './settings.js';
import { SigningKey } from './signing-key.js';
import { openTelemetry, type Telemetry } from './telemetry/telemetry.js';
import { Vault } from './vault.js';

/** What the services of one process share. It is the one thing that they are injected with. */
export class Platform {
  readonly store: Store;
  readonly egress: EgressClient;
  readonly vault: Vault;
  readonly signingKey: SigningKey;
  readonly configurations: ConfigurationCache;
  readonly agents: AgentDirectory;
  readonly lifecycle: Lifecycle;
  readonly rateLimiter: RateLimiter;
  /** Aborted when shutdown begins: whatever waits only for news lets go. */
  readonly draining = new AbortController();
  /** Aborted when requests have had their time: submissions answer 202, and workers take nothing new. */
  readonly closing = new AbortController();
  private readonly tasks: PeriodicTask[] = [];

  constructor(
    readonly settings: ServiceSettings,
    readonly log: Logger,
    readonly queues: Queues,
    readonly telemetry: Telemetry,
  ) {
    this.store = openStore({ url: settings.databaseUrl, poolSize: settings.poolSize, log });
    this.egress = createEgress({ allowTargets: settings.allowTargets });
    this.vault = new Vault(settings.masterKey, settings.previousMasterKeys);
    this.signingKey = new SigningKey(this.store, this.vault);
    this.configurations = new ConfigurationCache(this.store);
    this.agents = new AgentDirectory(this.store);
    this.lifecycle = new Lifecycle(this.store, this.configurations, queues, log, telemetry);
    this.rateLimiter = new RateLimiter(this.store);
    setMaxListeners(0, this.draining.signal, this.closing.signal);
  }

  /** Starts a background loop that ends with the platform. */
  every(name: string, intervalMs: number, pass: () => Promise<unknown>): PeriodicTask {
    const task = new PeriodicTask(name, intervalMs, pass, this.log);
    this.tasks.push(task);
    task.runNow();
    return task;
  }

  async close(): Promise<void> {
    this.draining.abort();
    this.closing.abort();
    await Promise.all(this.tasks.map((task) => task.stop()));
    await Promise.all([this.queues.close(), this.egress.close(), this.telemetry.tracer?.close()]);
    await this.store.close();
  }
}

/** `service` names the process in its logs. */
export async function openPlatform(settings: ServiceSettings, service = 'all'): Promise<Platform> {
  const log = createLogger(settings.logLevel).child({ service });
  const telemetry = await openTelemetry(settings, log);
  const { databaseUrl, redisUrl, queuePrefix: prefix } = settings;
  const platform = new Platform(settings, log, await Queues.open({ databaseUrl, redisUrl, prefix, log }), telemetry);
  await checkMasterKey(platform).catch(async (error: unknown) => {
    await platform.close();
    throw error;
  });
  return platform;
}
