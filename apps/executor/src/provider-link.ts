import type { Binding } from '#configuration';
import { CONNECTORS, type Call } from '#connectors';
import type { AttemptAnswer, Intent, LookUpAnswer, Recovery, Route } from '#intents';
import type { JsonObject } from '#json';
import type { Platform } from '#runtime';

/** A binding made ready for one intent: its connector, with the credential opened. */
export interface ProviderLink {
  route: Route;
  send(maySend: () => boolean): Promise<AttemptAnswer>;
  lookUp(): Promise<LookUpAnswer>;
}

/** A read has no effect, so it may be repeated whenever. */
const READS_REPEAT_FOR_MS = 365 * 24 * 3600_000;

async function openCredential({ store, vault }: Platform, organizationId: string, name: string | undefined) {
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

export async function linkToProvider(platform: Platform, intent: Intent, binding: Binding): Promise<ProviderLink> {
  const connector = CONNECTORS.get(binding.connector);
  if (!connector) throw new Error(`There is no connector ${binding.connector}`);
  const { id: iecId, organizationId, agent, parameters } = intent;
  const { settings, retry } = binding;
  const capability = binding.capability.definition;
  const { version, credential, fault } = await openCredential(platform, organizationId, binding.credential);
  const { egress, store } = platform;
  const call: Call = {
    iecId,
    organizationId,
    agent,
    capability,
    parameters,
    settings,
    credential,
    egress,
    sandbox: store.sandbox,
    publicUrl: platform.settings.publicUrl,
  };
  const recovery: Recovery = capability.readOnly
    ? { resendWithinMs: READS_REPEAT_FOR_MS }
    : connector.recovery(settings, capability);
  return {
    route: { account: `${binding.targetDigest}/${version}/${recovery.keyedBy ?? ''}`, recovery, retry },
    send: async (maySend) =>
      fault === undefined
        ? connector.send({ ...call, egress: egress.fenced(maySend) })
        : { kind: 'not_sent', message: fault },
    lookUp: async () =>
      fault === undefined && connector.lookUp
        ? connector.lookUp(call)
        : { kind: 'inconclusive', message: fault ?? 'The connector has no look-up' },
  };
}
