import { findViolations } from './verdict.ts';

const order = { id: 'o', fate: 'approved', amount: 600, provider: 'idempotent' };
const effect = { receipt: 1, provider: 'idempotent', reference: 'a', order: 'o', amount: 600, atMs: 20 };
const success = {
  iecId: 'a',
  capability: 'chaos.pay.idempotent',
  outcome: 'executed',
  state: 'SUCCEEDED',
  result: { receipt: 1 },
};

function broken({ recorded = [success], ledger = [effect], told = [success], approvedAtMs = 10 }) {
  const violations = findViolations(recorded, ledger, {
    orders: new Map([['o', order]]),
    acknowledged: new Map(told.map((status) => [status.iecId, status])),
    approvedAtMs: new Map([['a', approvedAtMs]]),
  });
  return Object.keys(violations).filter((name) => violations[name].length > 0);
}

it('passes an approved order that was paid once', () => {
  expect(broken({})).toEqual([]);
});

it.each([
  ['acknowledged intents lost', { told: [{ iecId: 'b', outcome: 'deferred' }] }],
  ['acknowledged intents lost', { recorded: [{ ...success, outcome: 'deferred', state: 'EXECUTING' }] }],
  ['duplicate effects', { ledger: [effect, { ...effect, receipt: 2 }] }],
  ['effects without approval', { approvedAtMs: 30 }],
  ['effects without approval', { ledger: [{ ...effect, amount: 601 }] }],
  ['outcomes that contradict the provider', { ledger: [] }],
  ['outcomes that contradict the provider', { told: [{ ...success, outcome: 'failed_retryable' }] }],
  ['unknown at the idempotent provider', { recorded: [{ ...success, outcome: 'deferred', state: 'OUTCOME_UNKNOWN' }] }],
])('finds %s (case %#)', (name, run) => {
  expect(broken(run)).toEqual([name]);
});
