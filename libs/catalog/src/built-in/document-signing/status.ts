/** `unknown` is a status of the provider's that has no counterpart here. All that are final share the last rank. */
const FINAL = 5;
const CONTRACT_RANKS = {
  unknown: 0,
  draft: 1,
  sent: 2,
  viewed: 3,
  partially_signed: 4,
  completed: FINAL,
  declined: FINAL,
  cancelled: FINAL,
  expired: FINAL,
  failed: FINAL,
};
const SIGNER_RANKS = {
  unknown: 0,
  waiting: 1,
  sent: 2,
  viewed: 3,
  signed: FINAL,
  declined: FINAL,
  cancelled: FINAL,
  expired: FINAL,
  failed: FINAL,
};
const RANKS = { ...CONTRACT_RANKS, ...SIGNER_RANKS };

export type ContractStatus = keyof typeof CONTRACT_RANKS;
export type SignerStatus = keyof typeof SIGNER_RANKS;

export const CONTRACT_STATUSES = Object.keys(CONTRACT_RANKS) as ContractStatus[];
export const SIGNER_STATUSES = Object.keys(SIGNER_RANKS) as SignerStatus[];

function statusRank(status: ContractStatus | SignerStatus): number {
  return RANKS[status];
}

export function isFinalStatus(status: ContractStatus | SignerStatus): boolean {
  return statusRank(status) === FINAL;
}

/** A late report never moves a status backwards, and the first final status stays. */
export function laterStatus<Status extends ContractStatus | SignerStatus>(held: Status, reported: Status): Status {
  return statusRank(reported) > statusRank(held) ? reported : held;
}
