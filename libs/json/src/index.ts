export * from './digest.js';
export * from './json-value.js';
