import { csvRow } from '#json';
import { readEntry, type ReadableEntry } from './chain.js';
import type { TrailPart } from './export-lines.js';

const COLUMNS = ['at', 'chainId', 'sequence', 'type', 'actor', 'states', 'facts', 'payload', 'erased', 'hash'] as const;

function rowOf(entry: ReadableEntry): string {
  const cells = {
    ...entry,
    states: entry.states?.join(' '),
    facts: entry.facts && JSON.stringify(entry.facts),
    payload: entry.payload && JSON.stringify(entry.payload),
    erased: entry.payloadDigest !== undefined && entry.payload === undefined,
  };
  return csvRow(COLUMNS.map((column) => cells[column]));
}

/** Entries from `from` up to, but not at, `to`. */
export async function* exportCsv(
  trail: AsyncIterable<TrailPart>,
  { from, to }: { from?: Date; to?: Date },
): AsyncGenerator<string> {
  const isWanted = ({ at }: ReadableEntry) => (!from || new Date(at) >= from) && (!to || new Date(at) < to);
  // Excel reads UTF-8 only after a byte-order mark.
  yield `\uFEFF${COLUMNS.join(',')}\r\n`;
  for await (const part of trail) {
    if ('entries' in part) yield part.entries.map(readEntry).filter(isWanted).map(rowOf).join('');
  }
}
