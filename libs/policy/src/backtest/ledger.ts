interface Release {
  atMs: number;
  key: string;
  units: bigint;
}

/** A balance for each meter's key. Only charges that are yet to be released are kept one by one. */
export class Ledger {
  private readonly balances = new Map<string, bigint>();
  /** A binary heap, earliest first. */
  private readonly releases: Release[] = [];

  /** `untilMs` is Infinity for a charge that stays. */
  charge(key: string, units: bigint, untilMs: number): void {
    this.add(key, units);
    if (untilMs === Infinity) return;
    const { releases } = this;
    let index = releases.length;
    while (index > 0) {
      const parent = releases[(index - 1) >> 1];
      if (!parent || parent.atMs <= untilMs) break;
      releases[index] = parent;
      index = (index - 1) >> 1;
    }
    releases[index] = { atMs: untilMs, key, units };
  }

  releaseUpTo(nowMs: number): void {
    for (let first = this.releases[0]; first && first.atMs <= nowMs; first = this.releases[0]) {
      this.add(first.key, -first.units);
      this.dropFirstRelease();
    }
  }

  balanceOf(key: string): bigint {
    return this.balances.get(key) ?? 0n;
  }

  private add(key: string, units: bigint): void {
    const balance = this.balanceOf(key) + units;
    if (balance === 0n) this.balances.delete(key);
    else this.balances.set(key, balance);
  }

  private dropFirstRelease(): void {
    const { releases } = this;
    const last = releases.pop();
    if (!last || releases.length === 0) return;
    const timeAt = (index: number) => releases[index]?.atMs ?? Infinity;
    let index = 0;
    for (;;) {
      const left = 2 * index + 1;
      const earlier = timeAt(left + 1) < timeAt(left) ? left + 1 : left;
      const child = releases[earlier];
      if (!child || child.atMs >= last.atMs) break;
      releases[index] = child;
      index = earlier;
    }
    releases[index] = last;
  }
}
