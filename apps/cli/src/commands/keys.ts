import { ManagementClient, type ServerOptions } from '../management/client.js';
import { printDone, printTable } from '../management/listing.js';
import { segment } from '../management/paths.js';
import { print } from '../terminal.js';

const keysOf = (agent: string) => `/agents/${segment(agent)}/keys`;

export async function create(agent: string, options: ServerOptions): Promise<void> {
  const answer = await new ManagementClient(options).call<{ id: string; key: string }>('POST', keysOf(agent));
  if (!options.json) print([`Issued ${answer.id} for ${agent}. The key is not shown again.`], process.stderr);
  printDone(options, answer, answer.key);
}

export async function list(agent: string, options: ServerOptions): Promise<void> {
  const answer = await new ManagementClient(options).call<{ keys: Record<string, unknown>[] }>('GET', keysOf(agent));
  printTable(options, answer, answer.keys, ['id', 'hint', 'createdAt']);
}

export async function revoke(agent: string, id: string, options: ServerOptions): Promise<void> {
  await new ManagementClient(options).call('DELETE', `${keysOf(agent)}/${segment(id)}`);
  printDone(options, { id, revoked: true }, `Revoked ${id}.`);
}
