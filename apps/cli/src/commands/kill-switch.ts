import { ManagementClient, type ServerOptions } from '../management/client.js';
import { printDone, printTable } from '../management/listing.js';
import { segment } from '../management/paths.js';

export interface SwitchOptions extends ServerOptions {
  agent?: string;
  reason?: string;
}

const WHOLE = 'the whole organization';
const switchOf = (agent?: string) => `${agent === undefined ? '' : `/agents/${segment(agent)}`}/kill-switch`;

export async function engage({ agent, reason, ...options }: SwitchOptions): Promise<void> {
  await new ManagementClient(options).call('PUT', switchOf(agent), { body: { reason } });
  printDone(options, { agent: agent ?? null, engaged: true }, `Engaged for ${agent ?? WHOLE}.`);
}

export async function release({ agent, ...options }: SwitchOptions): Promise<void> {
  await new ManagementClient(options).call('DELETE', switchOf(agent));
  printDone(options, { agent: agent ?? null, engaged: false }, `Released for ${agent ?? WHOLE}.`);
}

export async function list(options: ServerOptions): Promise<void> {
  type Listed = { killSwitches: { agent: string | null; reason: string | null }[] };
  const answer = await new ManagementClient(options).call<Listed>('GET', '/kill-switches');
  const rows = answer.killSwitches.map(({ agent, reason }) => ({ agent: agent ?? WHOLE, reason }));
  printTable(options, answer, rows, ['agent', 'reason']);
}
