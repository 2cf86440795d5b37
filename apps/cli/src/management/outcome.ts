import type { Checked, Issue } from '#json';
import { reasonOf } from '../failure.js';
import { print, printJson } from '../terminal.js';

export interface OutputOptions {
  json?: boolean;
}

/** Has the shape of the API's errors, whether the server refused or this command did. */
export class Refusal extends Error {
  constructor(
    readonly body: { error: string; message: string; issues?: Issue[] },
    /** The file that the issues are in. */
    readonly file?: string,
    readonly exitCode = 1,
  ) {
    super(body.message);
  }

  static usage(message: string): Refusal {
    return new Refusal({ error: 'USAGE', message }, undefined, 2);
  }
}

export function accepted<Value>(checked: Checked<Value>, file: string): Value {
  if (checked.ok) return checked.value;
  throw new Refusal({ error: 'VALIDATION_ERROR', message: `${file} is not valid`, issues: checked.issues }, file);
}

/** `file:line: path: message`, which editors and CI systems turn into links. */
function describeIssue({ field, message, line }: Issue, file: string | undefined): string {
  const place = line === undefined ? file : file && `${file}:${line}`;
  return [place, field !== 'body' && field, message].filter(Boolean).join(': ');
}

export function printWarnings(warnings: Issue[], file?: string): void {
  const lines = warnings.map((issue) => describeIssue({ ...issue, message: `warning: ${issue.message}` }, file));
  print(lines, process.stderr);
}

/** Sets the exit code instead of exiting, so that piped output is written to its end. */
export async function reporting({ json }: OutputOptions, work: () => Promise<void>): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early.
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    await work();
  } catch (error) {
    const { body, file, exitCode } =
      error instanceof Refusal ? error : new Refusal({ error: 'FAILED', message: reasonOf(error) });
    process.exitCode = exitCode;
    if (json) return printJson({ ...body, file });
    const issues = (body.issues ?? []).map((issue) => describeIssue(issue, file));
    print([...issues, `intentgate: ${body.message}`], process.stderr);
  }
}
