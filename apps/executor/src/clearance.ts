import {
  actionDigest,
  isMet,
  judgementOf,
  requirementsOf,
  type Intent,
  type Judgement,
  type Objection,
  type Ruling,
} from '#intents';
import { ruleOn, type VersionedConfiguration } from '#runtime';

export type Clearance =
  | { cleared: true; judgement: Judgement }
  /** The ruling denies, or asks for an approval that has not been given. There is none where a price went unpaid. */
  | { cleared: false; ruling?: Ruling; reason: string };

const sameGround = (one: Objection, other: Objection) => one.axis === other.axis && one.ruleId === other.ruleId;

/** As many of the right people as are now needed approved this target, knowing of every ground on which policy now defers. */
function alreadyApproved(intent: Intent, ruling: Ruling, { approvals }: VersionedConfiguration): boolean {
  const { approval, judgement } = intent;
  if (!approval?.decidedAt || judgement?.target !== ruling.target) return false;
  if (!requirementsOf(intent, ruling.deferrals, approvals).every((needed) => isMet(needed, approval.votes)))
    return false;
  return ruling.deferrals.every((ground) => judgement.deferrals.some((known) => sameGround(known, ground)));
}

/** The check just before dispatch: does the approval still hold under the configuration as it is now? */
export function checkClearance(intent: Intent, configuration: VersionedConfiguration, now: Date): Clearance {
  const { judgement } = intent;
  if (!judgement || intent.approvedDigest !== actionDigest(intent)) {
    const denial = { axis: 'identity', reason: 'The stored parameters are not the ones that were approved' } as const;
    const grounds = { deferrals: [], trace: {}, configVersion: configuration.version, target: null };
    return { cleared: false, ruling: { ...grounds, effect: 'deny', denial }, reason: denial.reason };
  }
  if (judgement.configVersion === configuration.version) return { cleared: true, judgement };

  const ruling = ruleOn(intent, configuration, now);
  if (ruling.effect === 'deny') return { cleared: false, ruling, reason: ruling.denial.reason };
  if (ruling.effect === 'defer' && !alreadyApproved(intent, ruling, configuration)) {
    return { cleared: false, ruling, reason: 'The configuration changed, and the action now needs a new approval' };
  }
  return { cleared: true, judgement: judgementOf(ruling) };
}
