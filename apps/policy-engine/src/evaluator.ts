import { Controller, type OnApplicationBootstrap } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { followOriginal, judge, type Transition } from '#intents';
import { JOBS, type NudgeJob } from '#queue';
import { nudgeOverdue, Platform, ruleWithUsage, startSweeper } from '#runtime';
import type { StoredIntent } from '#store';

const PRUNE_INTERVAL_MS = 10_000;

@Controller()
export class Evaluator implements OnApplicationBootstrap {
  constructor(private readonly platform: Platform) {}

  onApplicationBootstrap(): void {
    startSweeper(this.platform, 'The sweep for unjudged intents', () => this.sweep());
    this.platform.every('Deleting expired uses', PRUNE_INTERVAL_MS, () =>
      this.platform.store.meters.deleteExpiredUses(),
    );
  }

  @EventPattern(JOBS.evaluate)
  evaluate(@Payload() job: NudgeJob): Promise<void> {
    return this.platform.lifecycle.changeEach(JOBS.evaluate, job, (intent) => this.nextTransition(intent));
  }

  private async nextTransition(intent: StoredIntent): Promise<Transition | undefined> {
    if (intent.state !== 'RESOLVED') return undefined;
    const { store, configurations } = this.platform;
    if (intent.originalId !== null) {
      const original = await store.intents.find(intent.organizationId, intent.originalId);
      return original && followOriginal(intent, original, new Date());
    }
    const configuration = await configurations.atLeast(intent.organizationId, intent.currentConfigVersion);
    const now = new Date();
    const ruling = await ruleWithUsage(store, intent, configuration, now);
    if (ruling.effect === 'defer')
      ruling.decisionTimesMs = await store.pendingApprovals.decisionTimesMs(intent.organizationId);
    return judge(intent, ruling, now);
  }

  private async sweep(): Promise<void> {
    const { store, queues } = this.platform;
    await nudgeOverdue(this.platform, ['RESOLVED']);
    for (const { id, traceparent } of await store.dueWork.repeatsLeftBehind()) {
      queues.nudge(JOBS.evaluate, { id, traceparent: traceparent ?? undefined });
    }
  }
}
