import { isMet, openBallot, requirementsOf, votesFor, type Approval, type Intent, type Requirement } from '#intents';
import type { Platform, VersionedConfiguration } from '#runtime';
import type { Manager } from '../access/manager-access.js';
import { permits } from '../access/permissions.js';
import { requestOf } from '../intents/intent-views.js';

function groupView(requirement: Requirement, { votes, requestedAt }: Approval) {
  const [own, ...escalations] = requirement.audiences;
  return {
    name: requirement.group,
    members: own?.members ?? null,
    quorum: requirement.quorum,
    votes: votesFor(requirement, votes).map(({ approver }) => approver),
    met: isMet(requirement, votes),
    escalations: escalations.map(({ name, members, afterMs }) => ({
      to: name,
      members,
      at: new Date(Date.parse(requestedAt) + afterMs).toISOString(),
    })),
  };
}

function approvalView(intent: Intent, approval: Approval, configuration: VersionedConfiguration, manager: Manager) {
  const { deferrals = [], risk, budgets = [] } = intent.judgement ?? {};
  const { digest, requestedAt, expiresAt, decision, decidedAt, decidedBy, amendment, votes } = approval;
  const definition = configuration
    .versionsOf(intent.capability)
    .find((capability) => capability.definition.version === intent.version)?.definition;
  const ballot = openBallot(intent, { approver: manager.actor }, configuration.approvals, new Date());
  return {
    ...requestOf(intent),
    state: intent.state,
    description: definition?.description ?? null,
    parameterSchema: definition?.parameters ?? null,
    sensitive: intent.sensitive,
    deferrals,
    risk,
    budgets,
    digest,
    requestedAt,
    expiresAt,
    groups: requirementsOf(intent, deferrals, configuration.approvals).map((group) => groupView(group, approval)),
    votes: votes.map(({ approver, decision, at, comment }) => ({ approver, decision, at, comment })),
    amendment: amendment ? { by: amendment.by, at: amendment.at } : null,
    decision,
    decidedAt,
    decidedBy,
    denial: intent.denial,
    canDecide: permits(manager, 'decide') && typeof ballot !== 'string',
    hasVoted: votes.some(({ person }) => person === manager.person),
  };
}

/** All that an approver needs in order to decide. Intents for which nobody was asked are left out. */
export async function approvalViews({ store, configurations }: Platform, manager: Manager, intents: Intent[]) {
  const ids = intents.map(({ id }) => id);
  const [configuration, notices] = await Promise.all([
    configurations.current(manager.organizationId),
    store.notices.listFor(manager.organizationId, ids),
  ]);
  return intents.flatMap((intent) =>
    intent.approval
      ? [{ ...approvalView(intent, intent.approval, configuration, manager), notices: notices.get(intent.id) ?? [] }]
      : [],
  );
}
