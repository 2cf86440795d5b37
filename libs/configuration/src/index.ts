export type { Binding, BindingConnector } from './bindings.js';
export { compileConfiguration, type CompileOptions, type Configuration } from './configuration.js';
export { diffConfigurations, type ConfigurationChange } from './difference.js';
export { configurationJsonSchema } from './json-schema.js';
export { runPolicyCases, type CaseResult } from './policy-cases.js';
export type { Agent } from './schema/agents.js';
export { isTrustedKeyUrl, type Issuer } from './schema/issuers.js';
export { readConfiguration, type ConfigurationSource } from './source.js';
export { STARTER_CONFIGURATION } from './starter.js';
