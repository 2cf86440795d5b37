import type { Json } from '#json';

/**
 * What one attempt at a provider proves. When in doubt the answer is `unknown`.
 * `spent` is what it really cost, as decimal text; without it, a success spends all that was reserved and a refusal nothing.
 */
export type AttemptAnswer =
  | { kind: 'succeeded'; result: Json; spent?: string }
  /**
   * The provider refused for good, and this attempt had no effect. `onItsMerits` says that it judged the request
   * itself, not our access: only then does the refusal also speak for earlier attempts under the same key.
   */
  | { kind: 'rejected'; code: string; message: string; onItsMerits?: boolean; spent?: string }
  /** Provably no effect, and worth another try: connection refused, throttled. */
  | { kind: 'not_sent'; message: string; retryAfterMs?: number }
  /** It may have taken effect: time-out, reset, 5xx, an unreadable reply. `needsPerson`: no resend or look-up can tell. */
  | { kind: 'unknown'; message: string; retryAfterMs?: number; needsPerson?: boolean };

/** What the provider knows of our reference. */
export type LookUpAnswer =
  | { kind: 'found'; result: Json; spent?: string }
  | { kind: 'absent' }
  | { kind: 'inconclusive'; message: string; retryAfterMs?: number };

/** How an attempt that may have taken effect can be settled without a person. */
export type Recovery = {
  /** How long after the first send the provider still honours our idempotency key. */
  resendWithinMs?: number;
  /** Set where the provider can be asked by our reference: how long after a send "absent" becomes proof. */
  lookUpSettlesInMs?: number;
  /** Where settings decide how our key and reference travel: attempts made another way cannot be matched. */
  keyedBy?: string;
};
