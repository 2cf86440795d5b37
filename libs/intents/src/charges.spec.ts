import { advance } from './transition.js';

const use = { key: 'count', amount: '1', windowMs: 1000 };
const charges = [{ key: 'budget', amount: '10' }, use];
const intentIn = (state) => ({
  id: 'i',
  organizationId: 'o',
  state,
  revision: 1,
  auditHead: 'h',
  sensitive: [],
  charges,
});
const movements = (state, step) => advance(intentIn(state), { type: 'test', ...step }, new Date(0)).movements;

describe('meters move', () => {
  it.each([
    ['SUCCEEDED', '2.50', '2.5'],
    ['SUCCEEDED', '11', '10'],
    ['FAILED', 'all', '10'],
  ])('when %s spends %s', (state, spends, spent) => {
    expect(movements('EXECUTING', { path: [state], spends })).toEqual([{ key: 'budget', reserved: '-10', spent }]);
  });

  it('by the difference when charges are replaced', () => {
    const guard = { ceiling: '20', room: '20' };
    const reservations = new Map([['budget', { guard }]]);
    const replace = (amount) =>
      movements('PENDING_APPROVAL', { changes: { charges: [{ key: 'budget', amount }, use] }, reservations });
    expect(replace('12')).toEqual([{ key: 'budget', reserved: '2', spent: '0', guard }]);
    expect(replace('7')).toEqual([{ key: 'budget', reserved: '-3', spent: '0' }]);
  });

  it('again when a failure turns out to have taken effect', () => {
    expect(movements('FAILED', { spends: 'all' })).toMatchObject([{ spent: '10' }, { takesUseForMs: 1000 }]);
  });
});
