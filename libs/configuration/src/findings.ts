import { fieldPath, nearestName, type Issue } from '#json';

export type Path = (string | number)[];

/** What is wrong or doubtful in one document, each thing once, with its line where that is known. */
export class Findings {
  readonly mistakes: Issue[] = [];
  readonly warnings: Issue[] = [];
  private readonly seen = new Set<string>();

  constructor(private readonly lineOf: (field: string) => number | undefined) {}

  mistake(path: Path, message: string): void {
    this.add(this.mistakes, fieldPath(path), message);
  }

  warning(path: Path, message: string): void {
    this.add(this.warnings, fieldPath(path), message);
  }

  /** Takes over mistakes whose fields are relative to `path`. */
  adopt(path: Path, issues: Issue[]): void {
    const base = path.length > 0 ? fieldPath(path) : '';
    for (const { field, message } of issues) {
      const separator = base === '' || field === '' || field.startsWith('[') ? '' : '.';
      this.add(this.mistakes, base + separator + field, message);
    }
  }

  private add(list: Issue[], field: string, message: string): void {
    const key = `${field}\n${message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const line = this.lineOf(field);
    list.push(line === undefined ? { field, message } : { field, message, line });
  }
}

export function didYouMean(name: string, known: string[], otherwise = ''): string {
  const near = nearestName(name, known);
  return near ? `; did you mean "${near}"?` : otherwise;
}
