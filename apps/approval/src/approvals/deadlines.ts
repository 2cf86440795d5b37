import { Controller, type OnApplicationBootstrap } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { expire } from '#intents';
import { JOBS, type NudgeJob } from '#queue';
import { nudgeOverdue, Platform, startSweeper } from '#runtime';

@Controller()
export class ApprovalDeadlines implements OnApplicationBootstrap {
  constructor(private readonly platform: Platform) {}

  onApplicationBootstrap(): void {
    startSweeper(this.platform, 'The sweep for overdue approvals', () =>
      nudgeOverdue(this.platform, ['PENDING_APPROVAL']),
    );
  }

  @EventPattern(JOBS.tendApproval)
  tend(@Payload() job: NudgeJob): Promise<void> {
    return this.platform.lifecycle.changeEach(job, (intent) =>
      intent.state === 'PENDING_APPROVAL' ? expire(intent, new Date()) : undefined,
    );
  }
}
