export interface CoalescerOptions<Item, Result> {
  /** Handles one batch, and answers for each item in order. */
  run: (items: Item[]) => Promise<Result[]>;
  maxItems?: number;
  /** Batches in flight at once. */
  concurrency?: number;
  /** Items that wait beyond this many are refused with a BacklogFullError. */
  maxWaiting?: number;
  /** Caps a batch by size as well as by count. */
  weight?: { of: (item: Item) => number; max: number };
  /** Items with one key never share a batch. */
  keyOf?: (item: Item) => string;
  /** True where one item may be to blame: the batch is then halved until that item fails alone. */
  blamesItem?: (error: unknown) => boolean;
  /** True where the target itself is down: those who wait fail too, instead of timing out batch by batch. */
  failsWaiting?: (error: unknown) => boolean;
}

export class BacklogFullError extends Error {
  constructor() {
    super('Too much work is waiting');
  }
}

interface Waiter<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/** Joins whatever arrives while a batch is in flight into the next one. A lone item waits for no timer. */
export class Coalescer<Item, Result> {
  private waiting: Waiter<Item, Result>[] = [];
  private readonly inFlight = new Set<Promise<void>>();
  private scheduled = false;

  constructor(private readonly options: CoalescerOptions<Item, Result>) {}

  add(item: Item): Promise<Result> {
    if (this.waiting.length >= (this.options.maxWaiting ?? 20_000)) return Promise.reject(new BacklogFullError());
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, resolve, reject });
      this.schedule();
    });
  }

  /** Resolves once nothing waits and nothing is in flight. */
  async drained(): Promise<void> {
    while (this.scheduled || this.inFlight.size > 0) {
      await Promise.all([...this.inFlight, new Promise((resolve) => setImmediate(resolve))]);
    }
  }

  private schedule(): void {
    if (this.scheduled || this.waiting.length === 0 || this.inFlight.size >= (this.options.concurrency ?? 1)) return;
    this.scheduled = true;
    // The end of this turn of the event loop, so that everything read from the sockets in it goes together.
    setImmediate(() => {
      this.scheduled = false;
      // The batch counts as in flight before it runs, in case `run` itself adds an item.
      const flight = Promise.resolve(this.takeBatch()).then(async (batch) => {
        await this.settle(batch);
        this.inFlight.delete(flight);
        this.schedule();
      });
      this.inFlight.add(flight);
      this.schedule();
    });
  }

  private takeBatch(): Waiter<Item, Result>[] {
    const { maxItems = 500, weight, keyOf } = this.options;
    const batch: Waiter<Item, Result>[] = [];
    const later: Waiter<Item, Result>[] = [];
    const keys = new Set<string>();
    let room = weight?.max ?? Infinity;
    for (const waiter of this.waiting) {
      const key = keyOf?.(waiter.item);
      if (batch.length >= maxItems || room <= 0 || (key !== undefined && keys.has(key))) {
        later.push(waiter);
        continue;
      }
      if (key !== undefined) keys.add(key);
      room -= weight?.of(waiter.item) ?? 0;
      batch.push(waiter);
    }
    this.waiting = later;
    return batch;
  }

  private async settle(batch: Waiter<Item, Result>[]): Promise<void> {
    if (batch.length === 0) return;
    try {
      const results = await this.options.run(batch.map((waiter) => waiter.item));
      batch.forEach((waiter, index) => waiter.resolve(results[index] as Result));
    } catch (error) {
      if (batch.length > 1 && this.options.blamesItem?.(error)) {
        const middle = batch.length >> 1;
        await this.settle(batch.slice(0, middle));
        await this.settle(batch.slice(middle));
        return;
      }
      const failed = this.options.failsWaiting?.(error) ? [...batch, ...this.waiting.splice(0)] : batch;
      for (const waiter of failed) waiter.reject(error);
    }
  }
}
