import type { ReactNode } from 'react';
import { labelOf } from './wording.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'neutral';

const TONES: Record<string, Tone> = {
  SUCCEEDED: 'good',
  APPROVED: 'good',
  DELIVERED: 'good',
  SENT: 'good',
  ACTIVE: 'good',
  ALLOW: 'good',
  PENDING_APPROVAL: 'warn',
  PENDING: 'warn',
  OUTCOME_UNKNOWN: 'warn',
  DEFER: 'warn',
  FAILED: 'bad',
  DENIED: 'bad',
  DENY: 'bad',
  RECEIVED: 'info',
  RESOLVED: 'info',
  POLICY_EVALUATED: 'info',
  EXECUTING: 'info',
};

export function ToneBadge({ tone, children }: { tone: Tone; children: ReactNode }) {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

/** Knows the states of intents, deliveries and verdicts; any other is neutral unless given a tone. */
export function StatusBadge({ status, tone }: { status: string; tone?: Tone }) {
  return <ToneBadge tone={tone ?? TONES[status.toUpperCase()] ?? 'neutral'}>{labelOf(status.toLowerCase())}</ToneBadge>;
}
