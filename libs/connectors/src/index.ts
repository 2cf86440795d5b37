export type { Call, Connector, SandboxRecord, SandboxRecords } from './connector.js';
export { CONNECTORS } from './registry.js';
export { redactSecrets } from './secrets.js';
