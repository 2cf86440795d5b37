import type { Binding, Configuration } from '#configuration';
import { CONNECTORS } from '#connectors';
import { digestOf, type JsonObject } from '#json';
import type { Platform } from './platform.js';

export const SANDBOX_ACCOUNT = 'sandbox';

/** Where contract ids mean something. Unlike the target, it outlasts a new template or a new key. */
export function contractAccountOf({ connector, credential, settings }: Binding): string | undefined {
  if (!CONNECTORS.get(connector)?.contracts) return undefined;
  return connector === 'sandbox'
    ? SANDBOX_ACCOUNT
    : digestOf([connector, credential ?? null, settings.baseUrl ?? null]);
}

/** One for each entry of the configuration that is in force. */
export function bindingsOf(configuration: Configuration): Binding[] {
  const bindings = configuration.capabilityIds.flatMap((id) => configuration.bindingFor(id) ?? []);
  return [...new Map(bindings.map((binding) => [binding.key, binding])).values()];
}

export function bindingAt(configuration: Configuration, account: string): Binding | undefined {
  return bindingsOf(configuration).find((binding) => contractAccountOf(binding) === account);
}

/** Undefined where the provider sends no callbacks. */
export async function callbackUrlOf({ store, settings }: Platform, organizationId: string, binding: Binding) {
  const account = CONNECTORS.get(binding.connector)?.contracts?.readCallback && contractAccountOf(binding);
  if (!account) return undefined;
  return `${settings.gatewayUrl}/hooks/v1/contracts/${await store.contracts.callbackToken({ organizationId, account })}`;
}

export async function openCredential(
  { store, vault }: Pick<Platform, 'store' | 'vault'>,
  organizationId: string,
  name: string | undefined,
) {
  if (name === undefined) return { version: '' };
  const stored = await store.credentials.find(organizationId, name);
  if (!stored) return { version: '', fault: `The credential "${name}" is not stored` };
  try {
    const credential = JSON.parse(vault.open(stored.sealed, ['credential', organizationId, name])) as JsonObject;
    return { version: stored.version, credential };
  } catch (error) {
    return { version: stored.version, fault: `The credential "${name}" cannot be opened: ${(error as Error).message}` };
  }
}
