import type { Approval, Intent, Objection, Vote } from './intent.js';

interface Panel {
  quorum?: number;
  expiresInSeconds?: number;
  remindEverySeconds?: number;
  channels?: { email?: boolean; slack?: string };
}

export interface ApprovalGroup extends Panel {
  name: string;
  members: string[];
  covers?: { domains?: string[]; agents?: string[]; rules?: string[] };
  escalation?: { afterSeconds: number; to: string };
}

/** The `approvals` section of the configuration. */
export interface ApprovalTerms extends Panel {
  expiresInSeconds: number;
  groups?: ApprovalGroup[];
}

/** People who may vote from some time on. Without a name or members, it is anyone who may decide. */
export interface Audience extends Pick<Panel, 'channels' | 'remindEverySeconds'> {
  name: string | null;
  members: string[] | null;
  afterMs: number;
}

export interface Requirement {
  group: string | null;
  quorum: number;
  expiresInSeconds: number;
  /** The group itself, then those that it escalates to. */
  audiences: Audience[];
}

export type Deferred = Pick<Intent, 'agent' | 'capability'> & Partial<Pick<Intent, 'approval'>>;

function audiencesOf(first: ApprovalGroup, terms: ApprovalTerms): Audience[] {
  const audiences: Audience[] = [];
  let group: ApprovalGroup | undefined = first;
  let afterMs = 0;
  while (group && !audiences.some(({ name }) => name === group?.name)) {
    const { name, members, channels = terms.channels, remindEverySeconds = terms.remindEverySeconds } = group;
    audiences.push({ name, members, channels, remindEverySeconds, afterMs });
    const escalation: ApprovalGroup['escalation'] = group.escalation;
    afterMs += (escalation?.afterSeconds ?? 0) * 1000;
    group = terms.groups?.find((other) => other.name === escalation?.to);
  }
  return audiences;
}

/** An edit cannot shake a group off: the rules that deferred earlier versions still count. */
export function deferringRules({ approval }: Deferred, deferrals: Objection[]): string[] {
  return [...new Set([...(approval?.amendment?.ruleIds ?? []), ...deferrals.flatMap(({ ruleId }) => ruleId ?? [])])];
}

/** Never empty, and every one of them must be met. */
export function requirementsOf(intent: Deferred, deferrals: Objection[], terms: ApprovalTerms): Requirement[] {
  const ruleIds = deferringRules(intent, deferrals);
  const covering = (terms.groups ?? []).filter(
    ({ covers }) =>
      covers &&
      (covers.domains?.some((domain) => intent.capability.startsWith(`${domain}.`)) ?? true) &&
      (covers.agents?.includes(intent.agent) ?? true) &&
      (covers.rules?.some((id) => ruleIds.includes(id)) ?? true),
  );
  const { quorum = 1, expiresInSeconds, channels, remindEverySeconds } = terms;
  const ofGroups = covering.map((group) => ({
    group: group.name,
    quorum: group.quorum ?? 1,
    expiresInSeconds: group.expiresInSeconds ?? expiresInSeconds,
    audiences: audiencesOf(group, terms),
  }));
  // Nor can an edit shake the general quorum off, by steering the request to a group that needs fewer people.
  const keepsGeneral = intent.approval?.amendment?.uncovered && ofGroups.every((group) => group.quorum < quorum);
  if (ofGroups.length > 0 && !keepsGeneral) return ofGroups;
  const anyone = { name: null, members: null, afterMs: 0, channels, remindEverySeconds };
  return [...ofGroups, { group: null, quorum, expiresInSeconds, audiences: [anyone] }];
}

export function votesFor({ group }: Requirement, votes: Vote[]): Vote[] {
  return votes.filter(({ decision, groups }) => decision === 'approve' && (group === null || groups.includes(group)));
}

export function isMet(requirement: Requirement, votes: Vote[]): boolean {
  return votesFor(requirement, votes).length >= requirement.quorum;
}

/** How an actor is written among a group's members. */
export function memberName(actor: string): string {
  return actor.replace(/^member:/, '');
}

/** The requirements on which this actor may vote now. */
export function openTo(actor: string, requirements: Requirement[], approval: Approval, now: Date): Requirement[] {
  const waitedMs = Math.max(0, now.getTime() - Date.parse(approval.requestedAt));
  return requirements.filter(({ audiences }) =>
    audiences.some(({ members, afterMs }) => waitedMs >= afterMs && (members?.includes(memberName(actor)) ?? true)),
  );
}
