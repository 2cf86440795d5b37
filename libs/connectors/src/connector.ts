import type { CapabilityDefinition } from '#catalog';
import type { Egress } from '#egress';
import type { AttemptAnswer, LookUpAnswer, Recovery } from '#intents';
import type { Checked, JsonObject } from '#json';

export interface SandboxRecord {
  /** The intent that made it; saving a second record for one intent returns the first. */
  iecId: string;
  organizationId: string;
  kind: string;
  content: JsonObject;
}

export interface SandboxRecords {
  save(record: SandboxRecord): Promise<SandboxRecord>;
}

export interface Call {
  /** Our reference and idempotency key at the provider: the same on every attempt. */
  iecId: string;
  organizationId: string;
  capability: CapabilityDefinition;
  parameters: JsonObject;
  /** As `checkSettings` returned them, defaults filled in. */
  settings: JsonObject;
  credential: JsonObject | undefined;
  /** Already fenced: it sends nothing once this attempt's lease has lapsed. */
  egress: Egress;
  sandbox: SandboxRecords;
}

export interface Connector {
  name: string;
  description: string;
  /** JSON Schema of a binding's `settings`. */
  settingsSchema: JsonObject;
  /** JSON Schema of the credential, for forms; secret fields are `writeOnly`. Absent where none is needed. */
  credentialSchema?: JsonObject;
  supports(capability: CapabilityDefinition): boolean;
  /** Issues name their field relative to `settings`. */
  checkSettings(settings: JsonObject, capability: CapabilityDefinition): Checked<JsonObject>;
  /** The part of the settings that decides where an action lands. An approval holds only while it is unchanged. */
  target(settings: JsonObject): JsonObject;
  recovery(settings: JsonObject): Recovery;
  /** Makes one try, with no retries of its own. */
  send(call: Call): Promise<AttemptAnswer>;
  /** Called only where `recovery` sets `lookUpSettlesInMs`. */
  lookUp?(call: Call): Promise<LookUpAnswer>;
}
