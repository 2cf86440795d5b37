import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { Coalescer } from '#coalescer';
import type { Link } from './link.js';
import { Listeners } from './listeners.js';

// NOTIFY carries under 8,000 bytes, and a batch may pass its weight by one id.
const MAX_BATCH_BYTES = 6_800;
const MAX_ID_BYTES = 1_000;

const encodedBytes = (id: string) => Buffer.byteLength(JSON.stringify(id)) + 1;

/** Tells whoever waits on an id, in any process, to read its row again. A message is `[sender, ...ids]` in JSON. */
export class WakeUps {
  private readonly sender = randomUUID();
  private readonly waiting = new Map<string, Listeners>();
  private readonly outgoing: Coalescer<string, void>;

  constructor(
    private readonly link: Link,
    private readonly log: Logger,
  ) {
    this.outgoing = new Coalescer<string, void>({
      run: async (ids) => {
        await link.send(({ connection }) => connection.publish(JSON.stringify([this.sender, ...new Set(ids)])));
        return ids.map(() => undefined);
      },
      weight: { of: encodedBytes, max: MAX_BATCH_BYTES },
      failsWaiting: () => true,
    });
    link.messages.add((text) => this.receive(text));
    // Whatever was published during the outage is gone.
    link.recovered.add(() => [...this.waiting.values()].forEach((listeners) => listeners.tell()));
  }

  wake(id: string): void {
    this.waiting.get(id)?.tell();
    if (!this.link.reachable || encodedBytes(id) > MAX_ID_BYTES) return;
    // A waiter that is not woken reads its row on a timer.
    this.outgoing.add(id).catch(() => undefined);
  }

  onWake(id: string, listener: () => void): () => void {
    const listeners = this.waiting.get(id) ?? new Listeners(this.log);
    this.waiting.set(id, listeners);
    const remove = listeners.add(listener);
    return () => {
      remove();
      if (this.waiting.get(id)?.size === 0) this.waiting.delete(id);
    };
  }

  flush(): Promise<void> {
    return this.outgoing.drained();
  }

  private receive(text: string): void {
    const message: unknown = JSON.parse(text);
    if (!Array.isArray(message) || message[0] === this.sender) return;
    for (const id of message.slice(1)) this.waiting.get(String(id))?.tell();
  }
}
