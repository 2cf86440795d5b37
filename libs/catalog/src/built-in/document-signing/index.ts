// Everything exported here is a built-in capability.
export * from './contract-memory.js';
export * from './contracts.js';
export * from './create-contract.js';
export * from './field-detection.js';
export * from './templates.js';
export * from './account-usage.js';
export * from './projects.js';
export * from './source-files.js';
