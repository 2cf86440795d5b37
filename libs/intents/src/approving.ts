import type { Intent } from './intent.js';
import { advance, eventSubject, type Step, type Transition } from './transition.js';

export interface Decision {
  decision: 'approve' | 'deny';
  approver: string;
  comment?: string;
  /** The digest that the approver was shown. */
  digest?: string;
}

export type DecisionRefusal = 'not_pending' | 'expired' | 'digest_differs';

export function decide(intent: Intent, choice: Decision, now: Date): Transition | DecisionRefusal {
  const { approval } = intent;
  if (intent.state !== 'PENDING_APPROVAL' || !approval) return 'not_pending';
  if (now.getTime() >= Date.parse(approval.expiresAt)) return 'expired';
  if (choice.digest !== undefined && choice.digest !== approval.digest) return 'digest_differs';

  const { decision, approver, comment } = choice;
  const decided = { ...approval, decision, decidedAt: now.toISOString(), decidedBy: [approver] };
  const denial = { axis: 'identity', reason: 'Approver denied the request', approverComment: comment } as const;
  const consequence: Partial<Step> =
    decision === 'approve'
      ? { path: ['APPROVED'], changes: { approval: decided, approvedDigest: intent.digest }, dueInMs: 0 }
      : { path: ['DENIED', 'CLOSED'], changes: { approval: decided, denial } };
  return advance(
    intent,
    {
      type: 'approval.decided',
      actor: approver,
      facts: { decision },
      payload: { digest: approval.digest, ...(comment !== undefined && { comment }) },
      events: [{ type: 'approval.decided', data: { ...eventSubject(intent), decision, approver, comment } }],
      ...consequence,
    },
    now,
  );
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
