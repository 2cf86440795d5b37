import { Controller, Get, Param } from '@nestjs/common';
import { Progress, type AgentCaller } from '#intake';
import { Caller, Platform } from '#runtime';
import { AgentsOnly } from './agent-access.js';

@Controller('agent/v1/intents')
export class ReceiptsController {
  constructor(
    private readonly platform: Platform,
    private readonly progress: Progress,
  ) {}

  /** Hashes only: the entries themselves tell of shadow rules and budgets, which are not the agent's to see. */
  @Get(':iecId/receipt')
  @AgentsOnly()
  async receipt(@Caller() caller: AgentCaller, @Param('iecId') iecId: string) {
    const intent = await this.progress.find(caller, iecId);
    const { id, organizationId, agent, capability, version, createdAt, closedAt } = intent;
    const { state, outcome } = await this.progress.statusOf(intent);
    const chain = await this.platform.store.auditTrail.hashes(organizationId, id, intent.revision);
    const signer = await this.platform.signingKey.signer();
    const erased = Boolean(intent.erasedAt);
    return signer.sign(
      {
        kind: 'receipt',
        organizationId,
        publicKey: signer.publicKey,
        iecId: id,
        originalIecId: intent.originalId,
        agent,
        capability,
        version,
        state,
        outcome,
        actionDigest: erased ? null : intent.digest,
        erased,
        createdAt,
        closedAt,
        chain,
      },
      new Date(),
    );
  }
}
