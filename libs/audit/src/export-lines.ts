import { createHash } from 'node:crypto';
import type { AuditEntry } from './chain.js';
import type { EntryReference, Signed, Signer } from './statements.js';

export type ExportedEntry = Pick<AuditEntry, 'body' | 'hash' | 'payload'>;
export type ExportLine = Signed | ({ kind: 'entry' } & ExportedEntry);

/** A checkpoint, or the next of the entries that it lists, with the erasures recorded in their chains. */
export type TrailPart = { checkpoint: Signed } | { entries: ExportedEntry[]; erasures: EntryReference[] };

/** The one way to write a line. A verifier that insists on it leaves no room for a field outside the proof. */
export function formatLine(line: ExportLine): string {
  return JSON.stringify(
    line.kind === 'entry'
      ? { kind: line.kind, body: line.body, hash: line.hash, payload: line.payload }
      : { kind: line.kind, body: line.body, signature: line.signature },
  );
}

export async function* exportLines(
  trail: AsyncIterable<TrailPart>,
  { organizationId, signer, at }: { organizationId: string; signer: Signer; at: Date },
): AsyncGenerator<string> {
  const digest = createHash('sha256');
  const counts = { checkpoints: 0, entries: 0 };
  const written = (lines: ExportLine[]) => {
    const text = lines.map((line) => `${formatLine(line)}\n`).join('');
    digest.update(text);
    return text;
  };

  yield written([signer.sign({ kind: 'header', organizationId, publicKey: signer.publicKey }, at)]);
  for await (const part of trail) {
    if ('checkpoint' in part) {
      counts.checkpoints++;
      yield written([part.checkpoint]);
      continue;
    }
    const { entries, erasures } = part;
    if (erasures.length > 0) yield written([signer.sign({ kind: 'erasures', organizationId, entries: erasures }, at)]);
    counts.entries += entries.length;
    yield written(entries.map((entry) => ({ kind: 'entry', ...entry })));
  }
  yield `${formatLine(signer.sign({ kind: 'trailer', organizationId, ...counts, digest: digest.digest('hex') }, at))}\n`;
}
