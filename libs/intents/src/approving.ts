import type { Approval, Intent, Vote } from './intent.js';
import { isMet, openTo, requirementsOf, type ApprovalTerms, type Requirement } from './quorum.js';
import { advance, eventSubject, type Step, type Transition } from './transition.js';

export interface Decision extends Pick<Vote, 'decision' | 'approver' | 'person' | 'comment'> {
  /** The digest that the approver was shown. */
  digest?: string;
}

export type DecisionRefusal = 'not_pending' | 'expired' | 'digest_differs' | 'not_eligible' | 'already_voted';

/** What the request needs under the terms as they are now, if this approver may vote on it. */
export function openBallot(
  intent: Intent,
  { approver, digest }: Pick<Decision, 'approver' | 'digest'>,
  terms: ApprovalTerms,
  now: Date,
): { approval: Approval; requirements: Requirement[] } | DecisionRefusal {
  const { approval } = intent;
  if (intent.state !== 'PENDING_APPROVAL' || !approval) return 'not_pending';
  if (now.getTime() >= Date.parse(approval.expiresAt)) return 'expired';
  if (digest !== undefined && digest !== approval.digest) return 'digest_differs';
  const requirements = requirementsOf(intent, intent.judgement?.deferrals ?? [], terms);
  return openTo(approver, requirements, approval, now).length > 0 ? { approval, requirements } : 'not_eligible';
}

/** A person's second vote takes the place of the first, and keeps its groups. */
export function castVote(approval: Approval, choice: Decision, requirements: Requirement[], now: Date): Vote {
  const { decision, approver, person, comment } = choice;
  const earlier = approval.votes.find((vote) => vote.person === person)?.groups ?? [];
  const current = openTo(approver, requirements, approval, now).flatMap(({ group }) => group ?? []);
  return { approver, person, decision, comment, at: now.toISOString(), groups: [...new Set([...earlier, ...current])] };
}

/** The step that adds a vote. It has a path only if the vote settles the request. */
export function ballotStep(intent: Intent, approval: Approval, vote: Vote, requirements: Requirement[]): Step {
  const { decision, approver, comment, groups } = vote;
  const votes = [...approval.votes.filter(({ person }) => person !== vote.person), vote];
  const record = (type: string) => ({
    type,
    actor: approver,
    facts: { decision, ...(groups.length > 0 && { groups }) },
    payload: { digest: approval.digest, ...(comment !== undefined && { comment }) },
    events: [{ type, data: { ...eventSubject(intent), decision, approver, comment } }],
  });
  if (decision === 'approve' && !requirements.every((requirement) => isMet(requirement, votes))) {
    return { ...record('approval.voted'), changes: { approval: { ...approval, votes } }, dueInMs: 0 };
  }

  const decided = { ...approval, votes, decision, decidedAt: vote.at, decidedBy: votes.map((cast) => cast.approver) };
  const denial = { axis: 'identity', reason: 'Approver denied the request', approverComment: comment } as const;
  const consequence: Partial<Step> =
    decision === 'approve'
      ? { path: ['APPROVED'], changes: { approval: decided, approvedDigest: intent.digest }, dueInMs: 0 }
      : { path: ['DENIED', 'CLOSED'], changes: { approval: decided, denial } };
  return { ...record('approval.decided'), ...consequence };
}

export function decide(
  intent: Intent,
  choice: Decision,
  terms: ApprovalTerms,
  now: Date,
): Transition | DecisionRefusal {
  const ballot = openBallot(intent, choice, terms, now);
  if (typeof ballot === 'string') return ballot;
  const { approval, requirements } = ballot;
  const vote = castVote(approval, choice, requirements, now);
  const step = ballotStep(intent, approval, vote, requirements);
  const earlier = approval.votes.find(({ person }) => person === vote.person);
  // Voting again is of use only after the terms have changed.
  if (!step.path && earlier?.groups.length === vote.groups.length) return 'already_voted';
  return advance(intent, step, now);
}

/** An approval that was given stays good for as long as its approvers were given to decide. */
function lapsesAt({ state, approval }: Intent): number {
  if (!approval) return Infinity;
  const expiresAt = Date.parse(approval.expiresAt);
  if (state === 'PENDING_APPROVAL') return expiresAt;
  if (state !== 'APPROVED' || !approval.decidedAt) return Infinity;
  return Date.parse(approval.decidedAt) + expiresAt - Date.parse(approval.requestedAt);
}

/** Ends a request that nobody answered, or an approval that went unused; undefined while there is time left. */
export function expire(intent: Intent, now: Date): Transition | undefined {
  if (now.getTime() < lapsesAt(intent)) return undefined;
  const reason =
    intent.state === 'APPROVED'
      ? 'The approval lapsed before the action could be dispatched'
      : 'Nobody decided before the deadline';
  const denial = { axis: 'identity', reason } as const;
  return advance(intent, { type: 'approval.expired', path: ['EXPIRED'], changes: { denial } }, now);
}
