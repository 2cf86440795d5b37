export * from './contract-tracking.js';
export * from './documents.js';
export { defineSigningProvider } from './signing-provider.js';
export * from './vocabulary.js';
