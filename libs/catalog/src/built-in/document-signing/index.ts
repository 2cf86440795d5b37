// Everything exported here is a built-in capability.
export * from './contracts.js';
export * from './create-contract.js';
export * from './templates.js';
