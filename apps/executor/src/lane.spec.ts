import { jest } from '@jest/globals';
import { Lane } from './lane.js';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

/** `a` and `b` have its two slots; `c`, `d` and `e` wait. */
function fullLane() {
  const resumed: string[] = [];
  const rules = { limits: { concurrency: 2 }, circuitBreaker: { failures: 2, openSeconds: 10 } };
  const lane = new Lane(rules, (id) => resumed.push(id));
  expect([...'abcde'].map((id) => lane.enter(id))).toEqual([true, true, false, false, false]);
  return { lane, resumed };
}

describe('Lane', () => {
  it('hands slots on in order of arrival, and is idle after the last', () => {
    const { lane, resumed } = fullLane();
    for (let left = 0; left < 5; left++) {
      expect([lane.idle, resumed]).toEqual([false, [...'cde'].slice(0, left)]);
      lane.leave('up');
    }
    expect(lane.idle).toBe(true);
  });

  it('pauses after failures in a row, and probes with one call at a time', () => {
    const { lane, resumed } = fullLane();
    lane.enter('f');
    lane.enter('g');
    for (let calls = 0; calls < 3; calls++) lane.leave('down');
    jest.advanceTimersByTime(9999);
    expect(resumed).toEqual(['c']);
    jest.advanceTimersByTime(1);
    lane.leave('down');
    expect(resumed).toEqual(['c', 'd']);
    jest.advanceTimersByTime(10_000);
    expect(resumed).toEqual(['c', 'd', 'e']);
    lane.leave('up');
    expect(resumed).toEqual([...'cdefg']);
  });

  it('counts no failure where no call was made', () => {
    const { lane, resumed } = fullLane();
    for (let calls = 0; calls < 3; calls++) lane.leave(undefined);
    expect(resumed).toEqual([...'cde']);
  });

  it('never resumes those whom it dismissed', () => {
    const { lane, resumed } = fullLane();
    expect(lane.dismissWaiting()).toEqual([...'cde']);
    lane.leave('up');
    expect(resumed).toEqual([]);
  });
});
