import type { Logger } from 'pino';

/** Callbacks of which one that throws disturbs neither the others nor the caller. */
export class Listeners<Args extends unknown[] = []> {
  private readonly entries = new Set<{ listener: (...args: Args) => void }>();

  constructor(private readonly log: Logger) {}

  get size(): number {
    return this.entries.size;
  }

  add(listener: (...args: Args) => void): () => void {
    const entry = { listener };
    this.entries.add(entry);
    return () => void this.entries.delete(entry);
  }

  tell(...args: Args): void {
    for (const { listener } of [...this.entries]) {
      try {
        listener(...args);
      } catch (error) {
        this.log.error({ err: error }, 'A queue listener failed');
      }
    }
  }
}
