export const percentile = (values: number[], share: number) =>
  Float64Array.from(values).sort()[Math.max(0, Math.ceil(values.length * share) - 1)];

export function median(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const figure = (value: number) =>
  value.toLocaleString(
    'en-US',
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );

export const spread = (values: number[]) =>
  `${figure(median(values))} (${figure(Math.min(...values))}–${figure(Math.max(...values))})`;

export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const lines = [header, ...rows].map((row) => row.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)));
  const widths = header.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  console.log(`\n${title}`);
  for (const line of lines) console.log(`  ${line.map((cell, i) => cell.padEnd(widths[i])).join('  ')}`.trimEnd());
}

export class Targets {
  private readonly rows: (string | number)[][] = [];

  /** A measure that needs a contender that was left out is NaN, and gets no row. */
  add(name: string, measured: number, bound: 'at least' | 'at most', target: number): void {
    if (Number.isNaN(measured)) return;
    const met = bound === 'at least' ? measured >= target : measured <= target;
    const verdict = `${met ? 'met' : 'MISSED'} by ${figure(Math.abs(measured / target - 1) * 100)}%`;
    this.rows.push([name, `${bound} ${figure(target)}`, measured, verdict]);
  }

  print(): void {
    if (this.rows.length > 0) printTable('Targets', ['measure', 'target', 'measured', 'verdict'], this.rows);
  }
}
