import { createHash } from 'node:crypto';
import { sha256 } from '#json';
import { AUDIT_FORMAT, type AuditBody } from './chain.js';
import type { ExportedEntry } from './export-lines.js';
import type { EntryReference, Statement } from './statements.js';

/** Chains are remembered in two generations of this size, which bounds memory. */
const REMEMBERED_CHAINS = 200_000;

function placeOf([chainId, sequence]: EntryReference): string {
  return `${chainId.startsWith('act_') ? 'action' : 'intent'} ${chainId}, sequence ${sequence}`;
}

/** Follows one export. Each method answers with what is wrong, if anything; signatures are checked before. */
export class ExportCheck {
  readonly counts = { checkpoints: 0, entries: 0, erasedPayloads: 0, distantLinks: 0 };
  /** The digest of the last checkpoint's body. */
  head: string | null = null;
  ended = false;
  private readonly digest = createHash('sha256');
  private awaited: EntryReference[] = [];
  private erasedAt = new Map<string, number>();
  private recentHeads = new Map<string, string>();
  private olderHeads = new Map<string, string>();
  private hasForgotten = false;

  constructor(private readonly organizationId: string) {}

  /** Where the file should go on, for a fault that cannot name its own place. */
  get expectation(): string {
    const next = this.awaited.at(-1);
    return next ? placeOf(next) : `checkpoint ${this.counts.checkpoints + 1} or the trailer`;
  }

  cover(text: string): void {
    if (!this.ended) this.digest.update(`${text}\n`);
  }

  statement(statement: Statement, body: string): string | undefined {
    if (statement.organizationId !== this.organizationId) return `the ${statement.kind} is another organization's`;
    if (statement.kind === 'erasures') {
      this.erasedAt = new Map(statement.entries.map(([chainId, sequence]) => [chainId, sequence]));
      return undefined;
    }
    if (this.awaited.length > 0) return `${this.expectation} is missing`;
    const { checkpoints, entries } = this.counts;
    if (statement.kind === 'checkpoint') {
      if (statement.number !== checkpoints + 1) {
        return `checkpoint ${checkpoints + 1} is missing: checkpoint ${statement.number} stands in its place`;
      }
      if (statement.previous !== this.head) return `checkpoint ${statement.number} does not link to the one before`;
      this.counts.checkpoints++;
      this.head = sha256(body);
      this.awaited = [...statement.entries].reverse();
      return undefined;
    }
    if (statement.kind !== 'trailer') return `a ${statement.kind} does not belong here`;
    this.ended = true;
    if (statement.checkpoints > checkpoints) return `checkpoint ${checkpoints + 1} is missing before the trailer`;
    if (statement.entries === entries && statement.digest === this.digest.digest('hex')) return undefined;
    return 'the trailer was signed for other lines than those above';
  }

  entry({ body, hash, payload }: ExportedEntry): string | undefined {
    const sealed = this.awaited.pop();
    if (!sealed) return `no checkpoint lists this entry: expected ${this.expectation}`;
    const place = placeOf(sealed);
    const actual = sha256(body);
    if (actual !== sealed[2]) {
      if (this.awaited.some((later) => later[2] === actual)) return `${place} is missing or out of order`;
      return `${place} was changed or replaced: this is not the entry that was sealed`;
    }
    if (hash !== actual) return `the hash of ${place} was changed`;

    const entry = JSON.parse(body) as AuditBody;
    if (entry.v !== AUDIT_FORMAT) return `${place} is in a later format: upgrade Intentgate to check it`;
    if (entry.organizationId !== this.organizationId) return `${place} is another organization's`;
    if (!this.links(entry, hash)) return `${place} does not link to the entry before it in its chain`;
    this.counts.entries++;
    if (payload !== null) {
      return sha256(payload) === entry.payloadDigest ? undefined : `the payload of ${place} was changed`;
    }
    if (entry.payloadDigest === undefined) return undefined;
    this.counts.erasedPayloads++;
    const isErased = (this.erasedAt.get(entry.chainId) ?? 0) > entry.sequence;
    return isErased ? undefined : `the payload of ${place} is missing, and no erasure is recorded`;
  }

  private links({ chainId, sequence, previous }: AuditBody, hash: string): boolean {
    const known = this.recentHeads.get(chainId) ?? this.olderHeads.get(chainId);
    const isDistant = known === undefined && sequence > 1 && this.hasForgotten;
    if (isDistant) this.counts.distantLinks++;
    if (this.recentHeads.size === REMEMBERED_CHAINS) {
      this.hasForgotten ||= this.olderHeads.size > 0;
      this.olderHeads = this.recentHeads;
      this.recentHeads = new Map();
    }
    this.recentHeads.set(chainId, hash);
    return isDistant || previous === (known ?? null);
  }
}
