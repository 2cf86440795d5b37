import { BacklogFullError, Coalescer, type CoalescerOptions } from './coalescer.js';

function doubling(options: Partial<CoalescerOptions<number, number>> = {}) {
  const batches: number[][] = [];
  const run = async (items: number[]) => {
    batches.push(items);
    if (items.includes(13)) throw new Error('Unlucky');
    return items.map((item) => item * 2);
  };
  const coalescer = new Coalescer({ run, ...options });
  const addAll = (...items: number[]) => Promise.all(items.map((item) => coalescer.add(item).catch(() => 'failed')));
  return { coalescer, batches, addAll };
}

describe('Coalescer', () => {
  it.each([
    ['nothing', {}, [[1, 2, 3, 4]]],
    ['count', { maxItems: 3 }, [[1, 2, 3], [4]]],
    ['weight', { weight: { of: (item: number) => item, max: 3 } }, [[1, 2], [3], [4]]],
    ['key', { keyOf: (item: number) => String(item % 3) }, [[1, 2, 3], [4]]],
  ])('splits batches by %s, and answers each caller', async (_name, options, expected) => {
    const { batches, addAll } = doubling(options);
    expect(await addAll(1, 2, 3, 4)).toEqual([2, 4, 6, 8]);
    expect(batches).toEqual(expected);
  });

  it('joins what arrives during a batch into the next, and drains both', async () => {
    const batches: number[][] = [];
    const coalescer: Coalescer<number, number> = new Coalescer({
      async run(items) {
        for (const late of batches.push(items) === 1 ? [2, 3] : []) {
          void coalescer.add(late);
          await new Promise((resolve) => setImmediate(resolve));
        }
        return items;
      },
    });
    void coalescer.add(1);
    await coalescer.drained();
    expect(batches).toEqual([[1], [2, 3]]);
  });

  it.each([
    ['the item to blame', { blamesItem: () => true }, [2, 'failed', 6, 8]],
    ['the batch, which is never run again', {}, ['failed', 'failed', 'failed', 8]],
    ['all who wait', { failsWaiting: () => true }, ['failed', 'failed', 'failed', 'failed']],
  ])('fails %s', async (_name, options, expected) => {
    const { addAll } = doubling({ maxItems: 3, ...options });
    expect(await addAll(1, 13, 3, 4)).toEqual(expected);
    expect(await addAll(5)).toEqual([10]);
  });

  it('refuses more than may wait', async () => {
    const { coalescer } = doubling({ maxWaiting: 1 });
    const accepted = coalescer.add(1);
    await expect(coalescer.add(2)).rejects.toBeInstanceOf(BacklogFullError);
    expect(await accepted).toBe(2);
  });
});
