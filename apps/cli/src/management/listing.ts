import { columns, print, printJson } from '../terminal.js';
import type { OutputOptions } from './outcome.js';

const textOf = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value ?? null));

export function printDone({ json }: OutputOptions, answer: object, line: string): void {
  if (json) printJson(answer);
  else print([line]);
}

/** `fields` name the columns. */
export function printTable<Row>(
  { json }: OutputOptions,
  answer: object,
  rows: Row[],
  fields: (keyof Row & string)[],
): void {
  if (json) return printJson(answer);
  const headings = fields.map((field) => field.replace(/[A-Z]/g, '_$&').toUpperCase());
  print(columns([headings, ...rows.map((row) => fields.map((field) => textOf(row[field] ?? '-')))]));
  if ('nextCursor' in answer && answer.nextCursor) print(['There are more; raise --limit.'], process.stderr);
}

/** One field a line, never cut short: a person may decide on what it shows. */
export function printFields({ json }: OutputOptions, answer: object, hidden: string[] = []): void {
  if (json) return printJson(answer);
  const shown = Object.entries(answer).filter(
    ([name, value]) => !hidden.includes(name) && !['null', '[]'].includes(JSON.stringify(value ?? null)),
  );
  print(columns(shown.map(([name, value]) => [name, textOf(value)])));
}
