import { ManagementClient, type ServerOptions } from '../management/client.js';
import { printDone, printFields, printTable } from '../management/listing.js';
import { readPages, segment } from '../management/paths.js';

export interface DecisionOptions extends ServerOptions {
  digest?: string;
  comment?: string;
}

export async function list(options: ServerOptions & { limit: number }): Promise<void> {
  const { rows, nextCursor } = await readPages<Record<string, unknown>>(
    new ManagementClient(options),
    'approvals',
    options.limit,
  );
  printTable(options, { approvals: rows, nextCursor }, rows, ['iecId', 'agent', 'capability', 'expiresAt']);
}

export async function show(iecId: string, options: ServerOptions): Promise<void> {
  const approval = await new ManagementClient(options).call<object>('GET', `/approvals/${segment(iecId)}`);
  printFields(options, approval, ['parameterSchema', 'sensitive', 'notices']);
}

export async function decide(iecId: string, decision: 'approve' | 'deny', options: DecisionOptions): Promise<void> {
  const body = { decision, digest: options.digest, comment: options.comment };
  const path = `/approvals/${segment(iecId)}/decision`;
  const answer = await new ManagementClient(options).call<{ state: string }>('POST', path, { body });
  printDone(options, answer, `Your decision is recorded; ${iecId} is ${answer.state}.`);
}
