import { randomUUID } from 'node:crypto';
import { sha256, type JsonObject } from '#json';

export const AUDIT_FORMAT = 1;

/** What happened, before it has a place in a chain. */
export interface AuditDraft {
  type: string;
  /** `agent:NAME`, `system`, or the id of a person or token, such as `token:ID`. */
  actor: string;
  /** The states that the intent passed through in this commit, in order. */
  states?: string[];
  /** Kept for ever, so it holds nothing that an agent, an approver or a provider wrote. */
  facts?: JsonObject;
  /** What they wrote. The chain holds only its digest, so it can be erased. */
  payload?: JsonObject;
}

/** The end of a chain: one per intent, and one per management action. */
export interface ChainEnd {
  organizationId: string;
  chainId: string;
  length: number;
  head: string | null;
}

export interface AuditBody extends Omit<AuditDraft, 'payload'> {
  v: typeof AUDIT_FORMAT;
  organizationId: string;
  chainId: string;
  sequence: number;
  previous: string | null;
  at: string;
  payloadDigest?: string;
}

/** Hashes cover the stored text itself, so no verifier has to serialize as we do. */
export interface AuditEntry {
  organizationId: string;
  chainId: string;
  sequence: number;
  /** An AuditBody as JSON. */
  body: string;
  hash: string;
  /** `{salt, data}` as JSON; null when there is none or it was erased. */
  payload: string | null;
}

export function appendEntry(end: ChainEnd, draft: AuditDraft, at: Date): AuditEntry {
  const { organizationId, chainId } = end;
  const sequence = end.length + 1;
  // Without the salt, an erased payload could be confirmed by guessing it.
  const payload = draft.payload ? JSON.stringify({ salt: randomUUID(), data: draft.payload }) : null;
  const body = JSON.stringify({
    v: AUDIT_FORMAT,
    organizationId,
    chainId,
    sequence,
    previous: end.head,
    at: at.toISOString(),
    type: draft.type,
    actor: draft.actor,
    states: draft.states,
    facts: draft.facts,
    payloadDigest: payload === null ? undefined : sha256(payload),
  } satisfies AuditBody);
  return { organizationId, chainId, sequence, body, hash: sha256(body), payload };
}

export type ReadableEntry = AuditBody & { hash: string; payload?: JsonObject };

export function readEntry(entry: Pick<AuditEntry, 'body' | 'hash' | 'payload'>): ReadableEntry {
  const payload = entry.payload === null ? undefined : (JSON.parse(entry.payload) as { data: JsonObject }).data;
  return { ...(JSON.parse(entry.body) as AuditBody), hash: entry.hash, payload };
}
