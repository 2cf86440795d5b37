import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { Caller, Platform, readJsonObject, ruleWithUsage } from '#runtime';
import { AgentsOnly, type AgentCaller } from './agent-access.js';
import { Intake } from './intake.js';
import { readIntentRequest } from './intent-request.js';
import { Throttle } from './throttle.js';

@Controller('agent/v1/intents/preview')
export class PreviewController {
  constructor(
    private readonly platform: Platform,
    private readonly intake: Intake,
    private readonly throttle: Throttle,
  ) {}

  @Post()
  @HttpCode(200)
  @AgentsOnly()
  async preview(@Caller() sender: AgentCaller, @Body() body: Buffer | undefined) {
    const written = readJsonObject(body);
    await this.throttle.requireRate(sender);
    const { caller, submission } = await this.intake.prepare(sender, readIntentRequest(written));
    const ruling = await ruleWithUsage(this.platform.store, submission, caller.configuration, new Date());
    // The trace stays out: it names shadow rules.
    return {
      verdict: ruling.effect,
      denial: ruling.effect === 'deny' ? ruling.denial : undefined,
      deferrals: ruling.deferrals,
      risk: ruling.risk,
      budgets: ruling.budgets,
      parameters: submission.parameters,
      repairs: submission.repairs,
    };
  }
}
