import { Injectable } from '@nestjs/common';
import { cancel, followOriginal, isAtRest, isFinal, statusOf, type Intent, type IntentStatus } from '#intents';
import { ApiError, IntentFault, Platform } from '#runtime';
import { isUnavailable } from '#store';
import type { AgentCaller } from './agent-caller.js';
import { Alarm } from './alarm.js';

export interface Watch {
  forMs: number;
  /** Told of every status read; the watch ends when it answers true. */
  until: (status: IntentStatus) => boolean;
  /** True once nobody is listening any more. */
  abandoned?: () => boolean;
}

/** A wake-up is only a hint, so the row is read at least this often. */
const REREAD_MS = 1000;
const IEC_ID = /^[0-9A-HJKMNP-TV-Z]{26}$/;

/** What has become of an agent's intent: now, or as soon as there is news. */
@Injectable()
export class Progress {
  private readonly alarms = new Set<Alarm>();

  constructor(private readonly platform: Platform) {
    for (const { signal } of [platform.draining, platform.closing]) {
      signal.addEventListener('abort', () => this.alarms.forEach((alarm) => alarm.ring()));
    }
  }

  async find({ organizationId, agent }: AgentCaller, iecId: string): Promise<Intent> {
    const id = iecId.toUpperCase();
    const intent = IEC_ID.test(id) ? await this.platform.store.intents.find(organizationId, id) : undefined;
    if (intent?.agent !== agent) throw ApiError.notFound(`This agent has no intent ${iecId}`);
    return intent;
  }

  /** `intent` was just read or written. Whoever finds a repeat behind its original brings it up to date. */
  async statusOf(intent: Intent): Promise<IntentStatus> {
    if (intent.originalId === null) return statusOf(intent, undefined, new Date());
    const original = await this.read(intent, intent.originalId);
    const followed = followOriginal(intent, original, new Date());
    if (followed) await this.platform.lifecycle.commit(followed);
    return statusOf(followed?.after ?? intent, original, new Date());
  }

  /** A submission's wait: until only a person can move the intent on, or the time is up. */
  async awaitRest(intent: Intent): Promise<IntentStatus> {
    const { settings, closing } = this.platform;
    const until = ({ state }: IntentStatus) => isAtRest(state);
    return this.follow(intent, { forMs: settings.syncWaitMs, until }, closing.signal).catch((error: unknown) => {
      throw new IntentFault(intent.id, error);
    });
  }

  /** A poll's wait, which gives way as soon as the replica begins to stop. */
  watch(intent: Intent, watch: Watch): Promise<IntentStatus> {
    return this.follow(intent, watch, this.platform.draining.signal);
  }

  /** A repeat is the same action as its original, so cancelling either cancels both. */
  async cancel(caller: AgentCaller, iecId: string): Promise<IntentStatus> {
    const intent = await this.find(caller, iecId);
    const changed = await this.platform.lifecycle.change(
      () => this.platform.store.intents.find(intent.organizationId, intent.originalId ?? intent.id),
      (stored) => cancel(stored, `agent:${caller.agent}`, new Date()),
    );
    const status = await this.statusOf(await this.read(intent, intent.id));
    if (changed?.outcome) return status;
    const message = `The intent is ${status.state}, so it can no longer be cancelled`;
    throw new ApiError(409, 'NOT_CANCELLABLE', message, { iecId: intent.id, state: status.state });
  }

  private async follow(intent: Intent, { forMs, until, abandoned }: Watch, stop: AbortSignal): Promise<IntentStatus> {
    const endsAt = performance.now() + forMs;
    const alarm = new Alarm();
    const unsubscribe = this.platform.queues.onWake(intent.originalId ?? intent.id, alarm.ring);
    this.alarms.add(alarm);
    try {
      let status = await this.statusOf(intent);
      while (!until(status) && !isFinal(status.state) && !stop.aborted && !abandoned?.()) {
        const leftMs = endsAt - performance.now();
        if (leftMs <= 0) break;
        await alarm.sleep(Math.min(leftMs, REREAD_MS));
        status = await this.reread(intent, status);
      }
      return status;
    } finally {
      this.alarms.delete(alarm);
      unsubscribe();
    }
  }

  /** The intent is safe through an outage, so the last known status stands. */
  private async reread(intent: Intent, lastKnown: IntentStatus): Promise<IntentStatus> {
    try {
      return await this.statusOf(this.platform.lifecycle.justClosed(intent.id) ?? (await this.read(intent, intent.id)));
    } catch (error) {
      if (isUnavailable(error)) return lastKnown;
      throw error;
    }
  }

  private async read({ organizationId }: Intent, id: string): Promise<Intent> {
    const intent = await this.platform.store.intents.find(organizationId, id);
    if (!intent) throw new Error(`Intent ${id} is missing`);
    return intent;
  }
}
